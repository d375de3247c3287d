PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick sweep lint pytest bench hard coverage screenshots reference

run: .venv/.run
	$(BIN)/python -m streamlit run app.py $(FLAGS)

test: .venv/.dev
	$(MAKE) -j2 lint pytest

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: .venv/.dev
	$(PYTEST)

quick: .venv/.dev
	$(BIN)/ruff check .
	$(PYTEST) -q -m "not slow and not browser"

sweep: .venv/.dev
	EVERY_CASE=1 $(PYTEST) $$(grep -rl "^import sweeps" tests --include "test_*.py")

bench: .venv/.dev .venv-peers/.ready
	PYTHONPATH=. $(BIN)/python benchmarks/against_peers.py .venv-peers/bin/python
	PYTHONPATH=. $(BIN)/python benchmarks/scaling.py
	PYTHONPATH=. $(BIN)/python benchmarks/speed.py
	PYTHONPATH=.:tests/browser $(BIN)/python benchmarks/pages.py

hard: .venv/.dev
	PYTHONPATH=.:tests/inference:tests/models $(BIN)/python benchmarks/hard.py

reference: .venv/.run
	PYTHONPATH=. $(BIN)/python docs/reference.py

coverage: .venv/.run
	PYTHONPATH=. $(BIN)/python benchmarks/coverage.py

screenshots: .venv/.dev
	PYTHONPATH=.:tests/browser $(BIN)/python docs/screenshots.py

.venv/.run: requirements.txt
	$(PYTHON) -c "import sys; sys.exit('LifeTest needs Python 3.11 or later: try make PYTHON=python3.11' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/.dev: .venv/.run requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

# The peers live in an environment of their own, and are never dependencies of ours.
.venv-peers/.ready: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet -r benchmarks/peers.txt
	touch $@
