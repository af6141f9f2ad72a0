PYTHON ?= python3
BIN := .venv/bin
CHAPTERS := $(wildcard book/*.ipynb)
PORT ?= 8000
SITE := _build/html/index.html

# Targets share one environment, and each uses every core already.
.NOTPARALLEL:
.PHONY: book serve test reproduce update lab bench proofs lock lint unit notebooks sweeps claims wheel

book: .venv/ready  ## Run every chapter afresh and build the site.
	$(BIN)/jupyter-book build . -W -n --keep-going --all --quiet
	@echo "Figures on outside traces come from stored results; 'make reproduce' checks them."
	@echo "Open $(SITE), or run 'make serve' to change the examples and run them in the page."

serve:  ## Serve the site to this machine alone, building it if there is none.
	@test -f $(SITE) || $(MAKE) book
	$(PYTHON) scripts/serve.py $(PORT)

test: lint notebooks unit  ## Everything that guards a change.

reproduce: sweeps claims notebooks  ## Rerun everything; fail if a number moved. Writes nothing.

update: .venv/ready  ## Accept new numbers: rewrite figures/ and the chapters' outputs.
	$(BIN)/cachecore sweep --out figures
	$(BIN)/python scripts/update_notebooks.py $(CHAPTERS)

lab: .venv/ready  ## Open the chapters in JupyterLab.
	$(BIN)/jupyter lab book/index.ipynb

bench: .venv/ready  ## Measure against libCacheSim, and rewrite the performance page's tables.
	$(BIN)/pip install --quiet --constraint requirements.txt --editable ".[bench]"
	$(BIN)/python benchmarks/run.py benchmarks/results.md

# "fewest" gives every Python the same NumPy and scikit-learn, and so the same numbers.
lock:  ## Recompile requirements.txt from pyproject.toml. Needs uv.
	uv pip compile --quiet pyproject.toml --universal --python-version 3.11 --no-annotate \
		--fork-strategy fewest \
		--extra learn --extra dask --extra book --extra test \
		--custom-compile-command "make lock" --output-file requirements.txt

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/ready
	$(BIN)/pytest --nbval --nbval-current-env -q -n auto --dist loadscope $(CHAPTERS)

unit: book  # The browser tests read the built site.
	$(BIN)/pytest -q -n auto --dist loadfile

sweeps: .venv/ready
	$(BIN)/cachecore reproduce

claims: .venv/ready
	$(BIN)/cachecore verify

wheel:
	PYTHON="$(PYTHON)" bash scripts/check_install.sh

.venv/ready: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@
