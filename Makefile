PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := $(ONE_THREAD) $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# The requirements of pyproject.toml, with each floor as a pin.
FLOORS := import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	print("\n".join(p["dependencies"] + p["optional-dependencies"]["ibm"]).replace(">=", "=="))
LOWEST := $(VENV)/lowest
LOWEST_TESTS := tests/simulation/test_aer.py tests/sampling tests/hardware/test_service.py

.PHONY: demo test test-all test-lowest lint

demo: $(VENV)/core
	$(BIN)/qode solve qode/examples/oscillator.json

test: $(VENV)/dev
	$(PYTEST) -m "not slow"

test-all: $(VENV)/dev
	$(PYTEST)

test-lowest: $(LOWEST)/floors
	$(ONE_THREAD) $(LOWEST)/bin/pytest -q $(LOWEST_TESTS)

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

# uv is several times faster, but does not read pip's settings.
$(VENV)/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[dev]' \
		|| $(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/core

$(LOWEST)/floors: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -c '$(FLOORS)' > $@.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --requirement $@.txt --editable . pytest hypothesis
	touch $@
