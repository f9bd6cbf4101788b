PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# With it set, each process that a test starts would compile the whole package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-slow lint bench reference

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) -e '.[test,lint]'
	touch $@

demo: install
	$(BIN)/python samples/demo.py demo

test: install
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow"

test-slow: install
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup -m slow

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(PIP) -e '.[bench]'
	$(BIN)/python -m benchmarks.run $(ARGS)

reference: install
	$(BIN)/python -m remit_ua.exports.reference_pages docs/reference
