.PHONY: lib debug header test lint

HEADER = cargo run --quiet --manifest-path cbindings-tests/header/Cargo.toml --target-dir target/header

# A program that links the shared library looks for it under its SONAME.
lib:
	cargo build --release
	ln -sf libbbpoly.so target/release/libbbpoly.so.0

debug:
	cargo build
	ln -sf libbbpoly.so target/debug/libbbpoly.so.0

header:
	mkdir -p target
	$(HEADER) > target/bbpoly.h
	cp target/bbpoly.h include/bbpoly.h

test:
	cargo test
	$(HEADER) | diff -u include/bbpoly.h - || { echo "the header is stale: run make header"; exit 1; }

lint:
	cargo fmt --check
	cargo clippy --all-targets -- -D warnings
