# `make compare` and `make test` set up all they need. ARGS="..." passes flags on.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: compare test lint setup prolog

compare: setup .venv/installed-report
	$(BIN)/python -m experiments.compare $(ARGS)

test: setup .venv/installed-test
	$(BIN)/python -m pytest --numprocesses logical --maxprocesses 8 --dist worksteal $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

setup: .venv/installed prolog
	@sh scripts/install-janus.sh $(BIN)/python

prolog:
	@sh scripts/install-prolog.sh

$(BIN)/pip:
	@sh scripts/create-venv.sh "$(PYTHON)" .venv

.venv/installed: pyproject.toml $(wildcard setup.py hybrid/search/*.py) | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m compileall -q hybrid experiments
	@touch $@

.venv/installed-%: .venv/installed
	@$(BIN)/python scripts/list-extra.py $* >.venv/$*.txt
	$(BIN)/python -m pip install --quiet --requirement .venv/$*.txt
	@touch $@

# Two installs into one environment must not overlap.
.NOTPARALLEL:
