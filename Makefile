# Each target makes the virtual environment that it needs.
PYTHON ?= python3
PYTEST_FLAGS ?= -n 2 --dist worksteal

.PHONY: app demo test slow lint bounds docs

app: .venv/demo.stamp
	.venv/bin/lrpsim app my-project

demo: .venv/demo.stamp
	.venv/bin/lrpsim solve example:riverside --out demo-run

test: .venv/test.stamp
	.venv/bin/python tests/compile_kernels.py
	.venv/bin/python -m pytest $(PYTEST_FLAGS) -m "not slow"

# The app and the pages in a browser, the manual's examples, the longest searches, the kernels' cache and killed workers.
slow: .venv/test.stamp
	.venv/bin/python -m pytest $(PYTEST_FLAGS) -m slow

# The kernels' tests again, with every array index checked.
bounds: .venv/test.stamp
	NUMBA_BOUNDSCHECK=1 .venv/bin/python -m pytest $(PYTEST_FLAGS) tests/fuzzy tests/des tests/optimizer --ignore tests/optimizer/methods/test_whole_day.py \
		-k "inference or test_sampling or engines_agree or programme or is_feasible or ils_equals or annealers_price"

lint: .venv/lint.stamp
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci lrpsim/views/pages/assets lrpsim/app/static
	npx --yes --package typescript@7.1.2 tsc --checkJs --project tsconfig.json

# The manual as a site in site/. To read it with its search: .venv/bin/mkdocs serve
docs: .venv/docs.stamp
	.venv/bin/mkdocs build --strict

.venv/bin/python:
	$(PYTHON) -m venv .venv

.venv/demo.stamp: pyproject.toml | .venv/bin/python
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -e .
	touch $@

.venv/%.stamp: pyproject.toml | .venv/bin/python
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -e ".[$*]"
	touch $@
