# Each target sets up what it needs in .venv. Choose another Python with `make PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/bin
SITE := $(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs site

.PHONY: demo browser test test-oldest docs bench

demo: .venv/has-base
	$(BIN)/roadwright select market-town --budget 30M --value-of-time 20 --annual-factor 3000 \
		--currency '$$' --out demo.html
	@if [ -z "$$CI" ] && { [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ] || [ "$$(uname)" = Darwin ]; }; \
	then $(BIN)/python -m webbrowser "file://$(CURDIR)/demo.html" >/dev/null 2>&1 & \
	else echo "Open demo.html in a browser."; fi

test: .venv/has-dev browser
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(SITE)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q --numprocesses 2

# The tests of the page need Chromium. Where this cannot install it they are skipped, but not in CI.
SUDO := $(shell [ "$$(id -u)" = 0 ] || echo sudo)
browser:
	@for name in chromium chromium-browser google-chrome; do command -v $$name >/dev/null && exit; done; \
	! command -v apt-get >/dev/null \
		|| { $(SUDO) apt-get update -qq && $(SUDO) apt-get install -qq -y chromium >/dev/null; }

# The tests on the oldest version of each of the package's dependencies that pyproject.toml allows.
OLDEST := import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	more = p["optional-dependencies"]; \
	print(*p["dependencies"], *more["omx"], *more["cluster"], *more["gis"], sep="\n")
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) -c '$(OLDEST)' | sed 's/>=/==/' > .venv-oldest/versions.txt
	.venv-oldest/bin/python -m pip install --quiet --requirement .venv-oldest/versions.txt \
		--editable ".[dev,ipopt]"
	.venv-oldest/bin/pytest -q --numprocesses 2

docs: .venv/has-docs
	$(SITE)
	@echo "Open site/index.html in a browser."

# DATA is the folder of public test networks: see docs/reference/development.md.
bench: .venv/has-bench
	$(BIN)/python benchmarks/run.py $(DATA)

EXTRAS_dev := [dev,docs,ipopt,omx,cluster,gis]
EXTRAS_docs := [docs]
EXTRAS_bench := [bench,gis]

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Roadwright needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
