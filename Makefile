PYTHON ?= python3
BIN := .venv/bin
# Many tests wait on real wires, so there is one worker more than there are cores.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(os.cpu_count() + 1)')
PYTEST = $(BIN)/pytest -n $(WORKERS) --dist loadfile --no-loadscope-reorder

# The tests start Kopis hundreds of times.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-postgresql check bench install

demo: .venv/.product
	$(BIN)/kopis demo

test: install
	$(PYTEST)

test-postgresql: install
	KOPIS_TEST_DATABASE_URL=private $(PYTEST) $(TESTS)

check: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/manage.py makemigrations --check --dry-run
	$(BIN)/python tools/translations.py check

bench: install
	$(BIN)/python -m benchmarks $(ONLY)

install: .venv/.development
	$(BIN)/python tools/translations.py compile

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.development: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.product
