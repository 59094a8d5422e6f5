# Each target first makes the environment in .venv, if that is missing or out of date.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint bench soak fuzz docs

demo: .venv/made
	$(BIN)/boilerhouse run district

# Each core has a process of its own, and the commands that tests start compile the package once.
test: export OPENBLAS_NUM_THREADS := 1
test: export PYTHONDONTWRITEBYTECODE :=
test: .venv/made-dev
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/made-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/lint-imports --no-cache

bench: .venv/made-bench
	$(BIN)/python benchmarks/all.py

soak: .venv/made-dev
	$(BIN)/python tests/support/soak.py

fuzz: .venv/made-dev
	$(BIN)/python tests/support/fuzz.py

docs: .venv/made-dev
	$(BIN)/python docs/generate.py

.venv/pyvenv.cfg:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/made: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/made-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/made
