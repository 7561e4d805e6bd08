PYTHON ?= python3
BIN := .venv/bin
RUNNABLE := .venv/.runnable
READY := .venv/.ready
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -e
PEERS := .venv/peers/.ready

.PHONY: dashboard run test lint bench clean

run: $(RUNNABLE)
	$(BIN)/twin compare gk1-station-c

dashboard: $(RUNNABLE)
	$(BIN)/twin dashboard

test: lint
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(PEERS): $(READY)
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install --quiet --disable-pip-version-check 'repyability==0.15.*' 'gen-adequacy==0.5.*' numba
	touch $@

bench: $(READY) $(PEERS)
	$(BIN)/python -m tests.benchmarks

clean:
	rm -rf .venv build *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(RUNNABLE): pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	touch $@

$(READY): pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[dev]'
	touch $(RUNNABLE) $@
