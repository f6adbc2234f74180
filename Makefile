PYTHON ?= python3
BIN := .venv/bin

SERVER := .venv/test-server
# These tests run no search, so they can use the second core while the kernels compile.
WITHOUT_KERNELS := $(addprefix tests/fjsp/,formats/json formats/queries formats/sheets formats/text) \
	$(addprefix tests/fjsp/,test_bounds.py test_breakdown.py test_rich_feasibility.py)

.PHONY: run test test-without-kernels test-server lint kernels

run: .venv/.run
	$(BIN)/llm4eo run config.yaml

test: .venv/.dev
	$(MAKE) --no-print-directory -j2 kernels lint test-without-kernels
	$(BIN)/python -m pytest -n 3 --dist loadfile --no-loadscope-reorder $(addprefix --ignore=,$(WITHOUT_KERNELS))

test-without-kernels: .venv/.dev
	$(BIN)/python -m pytest $(WITHOUT_KERNELS)

test-server: .venv/.dev $(SERVER)/llama/bin/llama-server $(SERVER)/model.gguf
	LLM4EO_TEST_SERVER=$(abspath $(SERVER)) $(BIN)/python -m pytest tests/real_server

$(SERVER)/llama/bin/llama-server: | $(BIN)/pip
	@command -v micromamba >/dev/null || { echo "micromamba is needed, to install llama.cpp from conda-forge"; exit 1; }
	micromamba create --yes --quiet --prefix $(abspath $(SERVER))/llama --channel conda-forge 'llama.cpp=*=cpu*'

$(SERVER)/model.gguf: | .venv/.dev
	$(BIN)/pip install --quiet -c constraints.txt -e '.[server-test]'
	mkdir -p $(SERVER)
	$(BIN)/python -m tests.real_server.tiny_model $@.part
	mv $@.part $@

kernels: .venv/.dev
	@# Ahead, since PYTHONDONTWRITEBYTECODE would have each of the tests' many processes do it again.
	$(BIN)/python -m compileall -q agents evolution fjsp graph sandbox traces
	$(BIN)/python -m tests.compile_kernels

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Keyed on pip, since a failed `venv` leaves half a folder behind.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.run
