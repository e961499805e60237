PYTHON ?= python3

# Two environments, because the tests need pynq, which holds NumPy below 2.
RUN := .venv
TEST := .venv-test

.PHONY: demo test lint clean

demo: $(RUN)/installed
	$(RUN)/bin/fringetv demo

test: $(TEST)/installed
	$(TEST)/bin/python -m pytest -n 2

lint: $(TEST)/installed
	$(TEST)/bin/ruff check .
	$(TEST)/bin/ruff format --check .
	$(TEST)/bin/mypy

clean:
	rm -rf .venv* build dist

$(RUN)/installed: pyproject.toml
	$(PYTHON) -m venv $(RUN)
	$(RUN)/bin/python -m pip install --quiet --editable .
	touch $@

$(TEST)/installed: pyproject.toml
	$(PYTHON) -m venv $(TEST)
	$(TEST)/bin/python -m pip install --quiet --editable ".[test]"
	touch $@
