PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: demo test faults image-test papers lint pins

demo: $(INSTALLED)
	@$(BIN)/actiserv demo $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# FAULTS in each mode: embedded, and on Postgres with Celery.
FAULTS ?= 55
SEED ?= 0
faults: $(INSTALLED)
	FAULTS=$(FAULTS) SEED=$(SEED) $(BIN)/pytest tests/loop/test_faults.py --capture=no $(ARGS)

# Needs root, buildah and debootstrap, and no Docker engine.
image-test: $(INSTALLED)
	$(BIN)/pytest tests/deploy/image.py --capture=no $(ARGS)

# Rewrites the tables of docs/papers.md. ARGS="--only rfis" measures one part.
HAPT ?= ../shared/studies/hapt.zip
papers: $(INSTALLED)
	$(BIN)/python -m benchmarks.papers "$(HAPT)" --write $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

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
