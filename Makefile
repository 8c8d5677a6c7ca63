PYTHON ?= python3
BIN := .venv/bin

# The tests start gearwatch hundreds of times. Python compiles each module when it is first used, and must keep the result.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test lint types dashboards

demo: install
	$(BIN)/gearwatch demo

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache

types: .venv/installed-dev build/mypy/gearwatch
	$(BIN)/mypy --strict -p gearwatch -p deploy

dashboards: .venv/installed-dev
	$(BIN)/python -m deploy.grafana.generator

# mypy cannot follow setuptools' package-dir, so it gets the namespace as three links.
build/mypy/gearwatch:
	mkdir -p $@
	ln -s ../../../connectors ../../../daemon ../../../kernels $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[dev]'
	touch $@ .venv/installed
