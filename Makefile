# Every target sets up the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
EXAMPLES = $$($(BIN)/python -c "import sasdata; print(sasdata.__path__[0])")/example_data

.PHONY: demo test test-sweeps test-oldest test-hosts lint bench bench-ranges bench-fit bench-command figures

demo: $(VENV)/has-package
	$(BIN)/shs-msa fit "$(EXAMPLES)/1d_data/AOT_Microemulsion-Drop_Contrast.xml"
	$(BIN)/shs-msa example
	$(BIN)/shs-msa fit example/c10.dat example/c50.dat example/c100.dat --together

test: $(VENV)/has-tools
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 -m "not sweep"

test-sweeps: $(VENV)/has-tools
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 -m sweep

test-oldest: $(VENV)/has-tools
	$(BIN)/python -m tests.engines.oldest $(FLAGS)

test-hosts: $(VENV)/has-tools
	$(BIN)/python -m pytest -v tests/engines tests/window

lint: $(VENV)/has-tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/has-tools
	$(BIN)/python -m tests.benchmarks.speed $(FLAGS)
	$(BIN)/python -m tests.benchmarks.speed --tcc $(FLAGS)

bench-ranges: $(VENV)/has-tools
	$(BIN)/python -m tests.benchmarks.ranges $(FLAGS)

bench-fit: $(VENV)/has-tools
	$(BIN)/python -m tests.benchmarks.recovery $(FLAGS)
	$(BIN)/python -m tests.benchmarks.free_sizes

bench-command: $(VENV)/has-tools
	$(BIN)/python -m tests.benchmarks.command $(FLAGS)

figures: $(VENV)/has-tools
	$(BIN)/python -m tests.validation.paper_figures docs/images
	$(BIN)/python -m tests.validation.simulation docs/images
	$(BIN)/python -m tests.validation.charged docs/images
	$(BIN)/python -m tests.validation.spheroids docs/images
	$(BIN)/python -m tests.validation.real_attractions
	$(BIN)/python -m tests.validation.report_figures docs/images
	$(BIN)/python -m tests.validation.notebook

$(VENV)/has-package: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e ".[demo]"
	touch $@

$(VENV)/has-tools: $(VENV)/has-package
	$(BIN)/python -m pip install -q -e ".[test,lint]"
	touch $@
