PYTHON ?= python3
# As the command sets it, for the tests and benchmarks that import NumPy first.
export OPENBLAS_NUM_THREADS ?= 1
BIN := .venv/bin
# The editable install links each file, so it is redone when a file comes or goes.
INSTALLED := .venv/installed-$(shell find src/dijkring flows schemas data -type f ! -name '*.pyc' | sort | cksum | cut -d' ' -f1)

.PHONY: run test test-quick lint bench soak docs pictures pins floors

run: $(INSTALLED)
	$(BIN)/dijkring run $(ARGS)

# A third worker keeps two cores busy while the service's tests wait.
test: $(INSTALLED) .venv/tools
	$(BIN)/pytest -n 3 $(ARGS)

test-quick: $(INSTALLED) .venv/tools
	$(BIN)/pytest -n 2 -m 'not server' $(ARGS)

lint: $(INSTALLED) .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p dijkring
	$(BIN)/lint-imports

bench: $(INSTALLED) .venv-bench/installed
	$(BIN)/python -m benchmarks $(ARGS)

soak: $(INSTALLED)
	$(BIN)/python -m benchmarks soak

docs: $(INSTALLED)
	$(BIN)/python docs/write_dictionary.py

pictures: $(INSTALLED) .venv/tools
	$(BIN)/python docs/draw_pictures.py $(ARGS)

# Keeps the pins that still fit; ARGS=--upgrade moves them all.
pins: .venv/tools
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
		--custom-compile-command 'make pins' -o constraints.txt $(ARGS)
	bash .ci/check-wheels

floors: .venv/tools
	bash .ci/check-floors

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("dijkring needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv"
	@bash .ci/install .venv -e . --config-settings editable_mode=strict
	@rm -f .venv/installed-* && touch $@

.venv/tools: pyproject.toml constraints.txt | $(INSTALLED)
	@bash .ci/install .venv -e '.[dev,dask]' --config-settings editable_mode=strict
	@touch $@

# The rival has an environment of its own, so that its requirements do not steer ours.
.venv-bench/installed:
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --disable-pip-version-check aggregate==0.30.1
	@touch $@
