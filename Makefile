PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: run test quick pytest lint links wheel docs site bench constraints

run: $(READY)  ## Run the built-in example
	$(BIN)/ownfunds run

test: $(READY)  ## Everything that CI checks
	$(MAKE) -j2 pytest lint wheel

quick: $(READY)  ## The tests that need no server
	$(BIN)/pytest -n auto --dist loadfile -m "not servers"

pytest: $(READY)
	$(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

wheel: $(READY)  ## Build the wheel, and run it outside the checkout
	$(BIN)/python scripts/check_wheel.py

docs: $(READY)  ## Write the reference from the code
	$(BIN)/python scripts/write_reference.py

site: docs  ## The manual as a searchable site that needs no network
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e ".[site]"
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env -d build/doctrees docs build/site
	@echo "Open build/site/index.html"

lint: links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy build/links/ownfunds
	PYTHONPATH=build/links $(BIN)/lint-imports --no-cache

links: $(READY)  ## The source as one tree, for tools that cannot follow package-dir
	$(BIN)/python scripts/link_tree.py

# Those that time something have the machine to themselves. The others use one thread each.
TIMED := speed large_books engine inventory own_rules inputs compliance proxy_methods cashflow
ON_ONE_THREAD := pooling scr_accuracy orsa_accuracy board scenarios closed_form accelerators arithmetic

bench: $(READY)  ## Reproduce the figures in docs/, into build/bench
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e ".[bench]"
	$(MAKE) --keep-going -j2 --output-sync $(ON_ONE_THREAD:%=bench-%)
	$(MAKE) --keep-going -j1 $(TIMED:%=bench-%)

bench-%: $(READY)  ## One of them, such as bench-speed
	@mkdir -p build/bench
	$(BIN)/python benchmarks/$*.py > build/bench/$*.txt; status=$$?; cat build/bench/$*.txt; exit $$status

constraints: $(READY)  ## Pin every dependency again
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

$(READY): $(BIN)/uv pyproject.toml constraints.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt \
		-e ".[dev,dask,neural]"
	touch $@
