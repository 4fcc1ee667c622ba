PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs bench wheel test-oldest

demo: $(VENV)/.core
	$(BIN)/pmucp solve scenarios/ieee118.yaml

# Many tests start processes, which would each compile the sources where bytecode is not cached.
test: $(VENV)/.dev
	$(BIN)/python -m compileall -q pmu_cp
	$(BIN)/python -m pytest -n auto -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

# Writes docs/reference from the code, and the site to build/site.
# Any warning, such as a broken link, fails the build.
docs: $(VENV)/.dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(SUITES)

# The sdist, a wheel built from it, and that wheel's test in a clean environment. Both go to dist/.
WHEEL := build/wheel
wheel:
	rm -rf $(WHEEL) *.egg-info/SOURCES.txt
	$(PYTHON) -m venv $(WHEEL)/tools
	$(WHEEL)/tools/bin/python -m pip install -q build $(REPAIR_TOOLS)
	$(WHEEL)/tools/bin/python -m build --quiet --outdir $(WHEEL)/built
	$(REPAIR)
	$(PYTHON) -m venv $(WHEEL)/clean
	$(WHEEL)/clean/bin/python -m pip install -q --no-compile $(WHEEL)/ready/*.whl
	$(WHEEL)/clean/bin/python -I scripts/check_wheel.py
	mkdir -p dist
	cp -v $(WHEEL)/built/*.tar.gz $(WHEEL)/ready/*.whl dist/

ifeq ($(shell uname),Linux)
REPAIR_TOOLS := "auditwheel>=6.4" patchelf
REPAIR := PATH="$(CURDIR)/$(WHEEL)/tools/bin:$$PATH" auditwheel repair -w $(WHEEL)/ready $(WHEEL)/built/*.whl
else
REPAIR := mkdir $(WHEEL)/ready && cp $(WHEEL)/built/*.whl $(WHEEL)/ready/
endif

# The tests with every dependency at its lower bound. PYTHON should be the oldest supported, 3.11.
OLDEST := build/oldest
test-oldest:
	rm -rf $(OLDEST)
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python scripts/lower_bounds.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install -q -c $(OLDEST)/constraints.txt -e ".[all,dev]"
	$(OLDEST)/bin/python -m pytest -n auto -q

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Installing again compiles the kernel again, so an edited kernel source triggers it.
SOURCES := pyproject.toml setup.py $(shell find pmu_cp/search/kernel -name '*.py' -o -name '*.pxd')

$(VENV)/.core: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.dev: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[all,dev,docs]"
	touch $@ $(VENV)/.core
