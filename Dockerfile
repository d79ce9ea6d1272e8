# The wheel compiles the model's runtime. The compiler stays out of the final image.
FROM python:3.11-slim AS compiler
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev \
    && rm -rf /var/lib/apt/lists/*

FROM compiler AS build
WORKDIR /source
COPY pyproject.toml requirements.txt README.md LICENSE ./
COPY core core
COPY readers readers
COPY learning learning
COPY client_sdk client_sdk
COPY server server
COPY workers workers
COPY migrations migrations
COPY cli cli
RUN python -m venv --without-pip /opt/actiserv \
    && python -m pip --python /opt/actiserv/bin/python install --no-cache-dir \
        --constraint requirements.txt ".[demo]"
# What the libraries ship for their own developers, and Arrow's network and query-plan parts.
RUN packages="$(echo /opt/actiserv/lib/python3*/site-packages)" \
    && find "$packages/scipy" "$packages/sklearn" "$packages/pyarrow" \
        -type d -name tests -prune -exec rm -r {} + \
    && rm -rf "$packages"/pyarrow/include "$packages"/pyarrow/src "$packages"/pyarrow/*flight* \
        "$packages"/pyarrow/_substrait* \
    && ACTISERV_ENGINE=c /opt/actiserv/bin/actiserv --version

FROM python:3.11-slim
RUN useradd --uid 10001 --no-log-init --home-dir /data actiserv \
    && install -d -o actiserv -g actiserv /data /secrets
COPY --from=build /opt/actiserv /opt/actiserv
ENV PATH=/opt/actiserv/bin:$PATH ACTISERV_DATA_DIR=/data
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["actiserv", "serve", "--host", "0.0.0.0"]
