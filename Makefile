PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
NODE_TOOLS := node_modules/.installed

.PHONY: demo test faults image-test starters papers lint lint-js wasm check-wasm pins

demo: $(INSTALLED)
	@$(BIN)/actiserv demo $(ARGS)

# Without Node, the JavaScript SDK's tests are skipped.
test: $(INSTALLED) $(if $(shell command -v npm),$(NODE_TOOLS))
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

# FAULTS in each mode: embedded, and on Postgres with Celery.
FAULTS ?= 55
SEED ?= 0
faults: $(INSTALLED)
	FAULTS=$(FAULTS) SEED=$(SEED) $(BIN)/pytest tests/loop/test_faults.py --capture=no $(ARGS)

# Needs root, buildah and debootstrap, and no Docker engine.
image-test: $(INSTALLED)
	$(BIN)/pytest tests/deploy/image.py --capture=no $(ARGS)

# Rebuilds the models that ship. docs/starter.md says what the corpus is.
CORPUS ?= $(sort $(wildcard ../shared/corpus/*.zip)) ../shared/studies/motionsense.zip
starters: $(INSTALLED)
	$(BIN)/python -m actiserv_learning.starter $(CORPUS)

# Rewrites the tables of docs/papers.md. ARGS="--only rfis" measures one part.
HAPT ?= ../shared/studies/hapt.zip
papers: $(INSTALLED)
	$(BIN)/python -m benchmarks.papers "$(HAPT)" --write $(ARGS)

lint: $(INSTALLED) lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js: $(NODE_TOOLS)
	npm run --silent lint

# Run `make wasm` after any change to core/c, and commit the result. With this version of Zig,
# which uv fetches on first use (400 MB), the bytes are the same on any machine.
WASM := client_sdk/javascript/src/actiserv.wasm
BUILD_WASM = $(BIN)/uv tool run --quiet --from ziglang==0.17.1 python-zig cc \
	--target=wasm32-freestanding -std=c99 -O3 -flto -msimd128 -DACTISERV_BIG_PROCESSOR=1 \
	-fno-math-errno -ffp-contract=off -fno-sanitize=undefined -Wall -Wextra -Werror \
	-nostdlib -g0 -s -Wl,--no-entry -Wl,-z,stack-size=16384 \
	-Icore/c client_sdk/javascript/wasm/binding.c $(sort $(wildcard core/c/*.c))
wasm: $(INSTALLED)
	$(BUILD_WASM) -o $(WASM)
	@chmod 644 $(WASM)

check-wasm: $(INSTALLED)
	@mkdir -p build
	$(BUILD_WASM) -o build/actiserv.wasm
	@cmp build/actiserv.wasm $(WASM) || { echo "$(WASM) is stale: run make wasm." >&2; exit 1; }

# Needs uv. Its lock file holds download addresses, so only the exported pins are kept.
pins:
	uv export --quiet --format requirements.txt --no-emit-project --no-hashes --no-header \
		--no-annotate --all-extras --output-file requirements.txt
	rm uv.lock

# Everything goes to standard error, so that `make demo ARGS=--json` prints JSON alone.
$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ActiServ needs Python 3.11 or later: make PYTHON=python3.12")'
	@echo "Installing into $(VENV); the first time takes a minute or two." >&2
	@$(PYTHON) -m venv $(VENV) >&2
	@$(BIN)/pip install --quiet --no-deps --requirement requirements.txt --editable . >&2
	@touch $@

$(NODE_TOOLS): package.json package-lock.json
	npm ci --loglevel=error
	@touch $@
