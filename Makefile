PYTHON ?= python3
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)

.PHONY: demo test lint stubs bench validation install-check

demo: $(VENV)/with-test
	$(VENV)/bin/python examples/demo.py

test: $(VENV)/with-test
	$(VENV)/bin/pytest

.PHONY: test-bounds
test-bounds: $(VENV)/with-test
	NUMBA_BOUNDSCHECK=1 HOSTILE_EXAMPLES=1000 $(VENV)/bin/pytest tests/service/test_hostile_requests.py

lint: $(VENV)/with-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
	$(VENV)/bin/buf lint
	$(VENV)/bin/buf format --diff --exit-code
	rm -rf build/stubs && mkdir -p build/stubs && scripts/generate-stubs build/stubs
	@diff -r -x __pycache__ build/stubs/tieline/v1 clients/python/tieline/v1 \
		|| { echo "The stubs are stale: run make stubs"; exit 1; }

stubs: $(VENV)/with-lint
	scripts/generate-stubs clients/python

bench: $(VENV)/with-bench
	$(VENV)/bin/python -m benchmarks $(ONLY)

validation: $(VENV)/with-test
	$(VENV)/bin/python -m validation

install-check:
	PYTHON=$(PYTHON) scripts/check-install

.PHONY: chart-check
chart-check: $(VENV)/with-test $(VENV)/with-chart $(VENV)/bin/helm
	$(VENV)/bin/pytest tests/deployment

$(VENV)/bin/helm: scripts/build-helm | $(VENV)/bin/python
	scripts/build-helm "$(CURDIR)/$(VENV)/bin"
	touch $@

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

.PRECIOUS: $(VENV)/with-%
$(VENV)/with-%: pyproject.toml constraints.txt | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@
