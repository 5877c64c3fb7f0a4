PYTHON ?= python3
BIN := .venv/bin
TYPED := build/typed/scarwatch

.PHONY: demo test test-system lint bench accuracy faults

demo: .venv/installed  ## ARGS=--once exits when the season ends
	$(BIN)/scarwatch demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not system" $(ARGS)

test-system: .venv/installed-dev  ## the browser, installs, kills, clock steps and long replays
	$(BIN)/pytest -n 2 --dist worksteal -m system $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p $(TYPED)
	for package in algorithms state daemon; do ln -sfn ../../../$$package $(TYPED)/$$package; done
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p scarwatch
	cd build/typed && PYTHONPATH=. ../../$(BIN)/lint-imports ../../pyproject.toml

bench: .venv/installed-dev
	cd tests && ../$(BIN)/python -m benchmarks.speed $(ARGS)

accuracy: .venv/installed-dev
	cd tests && ../$(BIN)/python -m benchmarks.accuracy $(ARGS)

faults: .venv/installed-dev  ## a crash at every write, and 200 random kills
	SCARWATCH_ALL_FAULTS=1 $(BIN)/pytest -n 2 -rP tests/daemon/service/test_crashes.py tests/daemon/service/test_endurance.py $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
