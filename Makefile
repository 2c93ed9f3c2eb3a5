PYTHON ?= python3
BIN := .venv/bin
# Many tests wait on real wires, so there is one worker more than there are cores.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(os.cpu_count() + 1)')
PYTEST = $(BIN)/pytest -n $(WORKERS) --dist loadfile --no-loadscope-reorder

# The tests start Kopis hundreds of times.
unexport PYTHONDONTWRITEBYTECODE
# Deno would ask the internet for its newest version.
export DENO_NO_UPDATE_CHECK = 1

.PHONY: demo test test-fast test-postgresql check format bench install

demo: .venv/.product
	$(BIN)/kopis demo

# With SHORT=1, as in CI: no long test, and of the apps only those whose storage differs from PostgreSQL's.
APPS = $(filter-out tests/centre/db/ tests/centre/radio/ tests/centre/operations/,$(wildcard tests/centre/*/))
test: install
	$(PYTEST) $(if $(SHORT),-m 'not long' $(addprefix --deselect=,$(APPS)))

# Without browsers, running nodes, seeded stories and the walk over every route.
test-fast: install
	$(PYTEST) $(addprefix --ignore=tests/,browser cli faults release centre/site simulation/warning/test_seeds.py simulation/intake simulation/dispatch)

test-postgresql: install
	KOPIS_TEST_DATABASE_URL=private $(PYTEST) $(TESTS)

check: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/djangofmt check src
	$(BIN)/djangofmt --check src
	$(BIN)/deno lint
	$(BIN)/deno fmt --check
	$(BIN)/python tools/check_front_end.py
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/manage.py makemigrations --check --dry-run
	$(BIN)/python tools/translations.py check

format: install
	$(BIN)/ruff format
	$(BIN)/djangofmt src
	$(BIN)/djangofmt check --fix src
	$(BIN)/deno fmt

bench: install
	$(if $(filter fuzzing,$(or $(ONLY),fuzzing)),$(BIN)/pip install --quiet --editable '.[fuzzing]')
	$(if $(ONLY),,$(PYTEST) -m long)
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
