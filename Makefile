# `make test` and `make lint` install what they need into .venv. They need Rust, a C compiler and Python 3.
# Some tests compare with nauty, which Debian's package of that name provides.

PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin

.PHONY: quick test lint bench

# For daily work: the library's own tests, but for those whose names begin with `slow_`.
quick:
	cargo test --locked -p orbitry --lib -- --skip ::slow_

test: .venv/ready
	cargo test --locked --no-fail-fast
	VIRTUAL_ENV=$(CURDIR)/.venv $(BIN)/maturin develop --locked --extras dask,test
	$(BIN)/pytest -q tests crates/orbitry-py/tests

lint: .venv/ready
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench:
	cargo build --locked --release
	$(PYTHON) benches/compare.py

.venv/ready: requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
