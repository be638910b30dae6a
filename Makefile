.PHONY: lib debug demo header test test-c test-asan test-valgrind test-mpi bench-mpi lint

HEADER = cargo run --quiet --manifest-path cbindings-tests/header/Cargo.toml --target-dir target/header
C_TESTS = $(MAKE) --no-print-directory -C cbindings-tests

# Installs the Debian packages $(2) if the command $(1) is missing.
NEED = command -v $(1) > /dev/null || { as=$$([ $$(id -u) = 0 ] || echo sudo); \
	$$as apt-get update -qq && $$as apt-get install -qq -y --no-install-recommends $(2); }

# A program that links the shared library looks for it under its SONAME.
lib:
	cargo build --release
	ln -sf libbbpoly.so target/release/libbbpoly.so.0

debug:
	cargo build --features cli
	ln -sf libbbpoly.so target/debug/libbbpoly.so.0

demo: lib
	@$(C_TESTS) -s demo LIB=$(CURDIR)/target/release

header:
	mkdir -p target
	$(HEADER) > target/bbpoly.h
	cp target/bbpoly.h include/bbpoly.h

test: test-c
	cargo test --features cli

test-c: debug
	$(HEADER) | diff -u include/bbpoly.h - || { echo "the header is stale: run make header"; exit 1; }
	$(C_TESTS) test

test-asan: debug
	$(C_TESTS) asan

test-valgrind: debug
	@$(call NEED,valgrind,valgrind)
	$(C_TESTS) valgrind

test-mpi: debug
	@$(call NEED,mpicc,libopenmpi-dev openmpi-bin)
	$(C_TESTS) mpi

bench-mpi: lib
	@$(call NEED,mpicc,libopenmpi-dev openmpi-bin)
	$(C_TESTS) bench-mpi LIB=$(CURDIR)/target/release

lint: lint-python
	cargo fmt --check
	cargo fmt --check --manifest-path cbindings-tests/header/Cargo.toml
	cargo clippy --features cli --all-targets -- -D warnings

include bindings/hosts.mk
include bench/bench.mk
