# Each target sets up what it needs in .venv. `make PYTHON=python3.13 test` picks the interpreter for a new one.
PYTHON ?= python3
VENV ?= .venv
# The tests on other platforms keep their environments here. Several checkouts may share the folder.
ENVS ?= build/envs
PYTEST = -m pytest -n auto --dist loadfile
QUICK = tests/algorithms tests/analysis tests/state/test_setters.py tests/archive/test_archive.py \
	tests/continuous/test_continuous.py tests/test_fronts.py tests/test_parts.py tests/test_private_names.py \
	tests/test_requirements.py tests/test_selection.py

.PHONY: run quick test test-python test-oldest test-windows lint docs benchmarks

run: $(VENV)/.has-core
	$(VENV)/bin/moead-deap experiment configs/quick.toml --out results/quick

test: $(VENV)/.has-test
	$(VENV)/bin/python $(PYTEST) $(TESTS)

# The core of the toolbox, in under two minutes.
quick: $(VENV)/.has-test
	$(VENV)/bin/python $(PYTEST) $(QUICK)

# Another Python: `make test-python PYTHON=python3.13`.
test-python:
	.ci/python $(PYTHON) $(ENVS) newest $(PYTEST) $(TESTS)

# The lower bounds of setup.cfg, on the oldest Python.
test-oldest:
	.ci/python python3.11 $(ENVS) oldest $(PYTEST) $(TESTS)

# Windows' own Python, under Wine and in one process.
test-windows:
	.ci/windows $(ENVS)/windows -m pytest --verbose $(TESTS)

lint: $(VENV)/.has-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

docs: $(VENV)/.has-docs
	$(VENV)/bin/python docs/build.py build/docs

benchmarks: $(VENV)/.has-benchmarks
	$(VENV)/bin/python benchmarks/speed.py

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: setup.cfg | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --editable ".$(if $(filter-out core,$*),[$*])"
	touch $@
