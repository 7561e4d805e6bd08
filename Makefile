PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PEERS := .venv/peers/.ready

.PHONY: dashboard run test lint bench clean

run: $(READY)
	$(BIN)/twin compare gk1-station-c

dashboard: $(READY)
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

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[dev]'
	touch $@
