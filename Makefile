PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard dspca/_kernels/*.p[xy][dx] clustering/*.pyx)
# Every Python process that runs the kernels under AddressSanitizer needs its runtime loaded first.
ASAN = LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0

.PHONY: demo test lint benchmarks sanitize

demo: $(VENV)/built
	$(BIN)/python examples/demo.py

test: $(VENV)/has-test
	$(BIN)/python -m pytest $(ARGS)

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint dspca/_kernels/*.pyx dspca/_kernels/*.pxd clustering/*.pyx
	$(BIN)/mypy

benchmarks: $(VENV)/has-test
	$(BIN)/python benchmarks/run.py $(ARGS)

# In a copy, so that the checkout keeps its ordinary build.
sanitize: $(VENV)/has-test
	$(BIN)/pip install --quiet "setuptools>=77" "Cython>=3.1"
	rm -rf build/asan && mkdir -p build/asan
	git ls-files -z | xargs -0 cp --parents -t build/asan
	cd build/asan && DSPCA_SANITIZE=1 $(abspath $(BIN))/python setup.py --quiet build_ext --inplace
	cd build/asan && DSPCA_SANITIZE=1 PYTHONPATH=$$PWD $(ASAN) $(abspath $(BIN))/python -m pytest --capture=sys $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

# An extra's packages alone: naming the project again would compile it again.
$(VENV)/has-%: pyproject.toml | $(VENV)/built
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@
