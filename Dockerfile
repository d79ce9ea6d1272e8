FROM python:3.11-slim AS build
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
RUN python -m venv /opt/actiserv \
    && /opt/actiserv/bin/pip install --no-cache-dir --constraint requirements.txt ".[demo]"

FROM python:3.11-slim
RUN useradd --uid 10001 --no-log-init --home-dir /data actiserv \
    && install -d -o actiserv -g actiserv /data /secrets
COPY --from=build /opt/actiserv /opt/actiserv
ENV PATH=/opt/actiserv/bin:$PATH ACTISERV_DATA_DIR=/data
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["actiserv", "serve", "--host", "0.0.0.0"]
