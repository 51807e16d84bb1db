# Every target sets up what it needs. `make PYTHON=/path/to/python3.12 ...` picks the interpreter.
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
BENCHMARKS := first_answer assess app single_stock quadrature projection survey hartmann liermann hierarchical state_space

.PHONY: demo app test lint docs notebooks portability install-check lowest-check benchmarks calibration

demo: $(READY)  ## The main job, on the simulated example, which needs no network
	$(BIN)/srgp assess example --seed 1 --out results/demo --overwrite

app: $(READY)  ## The same job in a browser
	$(BIN)/srgp app

test: $(READY)  ## The test suite
	OMP_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: $(READY)  ## ruff on all code, and mypy on the package
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)  ## The site, in build/site
	$(BIN)/python -m sphinx -q -W --fresh-env -c docs/site . build/site

portability: $(READY)  ## Wheels of every dependency for Windows and macOS, and a valid workflow
	$(BIN)/python .ci/portability.py

notebooks: $(READY)  ## Execute every notebook
	$(BIN)/python notebooks/check.py

install-check: $(READY)  ## Install a wheel, and the git URL, outside the checkout and run them
	bash .ci/install-check

lowest-check: $(READY)  ## The demo and a survey, with every dependency at its lower bound
	bash .ci/lowest-check

benchmarks: $(READY)  ## Speed against the baselines; needs a quiet machine and the real data
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit 1; done

calibration: $(READY)  ## Simulation-based calibration of the conditional GP under NUTS
	$(BIN)/python models/sugeno2012/calibration.py

$(READY): pyproject.toml
	test -x $(BIN)/python || { python="$$(PYTHON="$(PYTHON)" sh .ci/find-python)" && "$$python" -m venv $(VENV); }
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --editable ".[dev]"
	touch $@
