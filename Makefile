PYTHON ?= python3
BIN := .venv/bin
QUICK := lifetest_core tests/data tests/fitting tests/models tests/pairs tests/inference/test_hard_bounds.py tests/test_study.py tests/study/test_steps.py

.PHONY: run test quick bench coverage screenshots

run: .venv/.run
	$(BIN)/python -m streamlit run app.py $(FLAGS)

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

quick: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal $(QUICK)

bench: .venv/.dev .venv-peers/.ready
	PYTHONPATH=. $(BIN)/python benchmarks/speed.py .venv-peers/bin/python
	PYTHONPATH=. $(BIN)/python benchmarks/histories.py .venv-peers/bin/python
	PYTHONPATH=.:tests/browser $(BIN)/python benchmarks/pages.py
	PYTHONPATH=.:tests/inference:tests/models $(BIN)/python benchmarks/hard.py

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
