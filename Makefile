# `make demo` and `make test` first install what is missing, on Debian and its relatives. docs/install.md has the rest.

CARGO_FLAGS = --locked
BINARY = $(or $(CARGO_TARGET_DIR),target)/release/ocaml-bounds

FUZZ_PROGRAMS ?= 10000
FUZZ_SEED ?= 0

.PHONY: build demo install test test-with test-debian lint sarif bench fuzz

build:
	@.ci/require build
	cargo build --release $(CARGO_FLAGS)

demo: build
	$(BINARY) --metric stack-naive "$$(ocamlc -where)/set.ml"

# Into ~/.cargo/bin, or into PREFIX/bin.
install:
	@.ci/require build
	cargo install --force --path . $(CARGO_FLAGS) $(if $(PREFIX),--no-track --root "$(PREFIX)")

test:
	@.ci/require build test
	cargo test $(CARGO_FLAGS) $(ARGS)

# The tests, real runs included, with the compiler in OCAML_PREFIX/bin. It gets a build directory of its own.
test-with:
	@test -x "$(OCAML_PREFIX)/bin/ocamlopt" || { echo "usage: make test-with OCAML_PREFIX=DIR, where DIR/bin/ocamlopt exists" >&2; exit 2; }
	PATH="$(abspath $(OCAML_PREFIX))/bin:$$PATH" \
	CARGO_TARGET_DIR="target/ocaml-$$("$(OCAML_PREFIX)/bin/ocamlopt" -version)" $(MAKE) test

# `make demo` and `make test` on a new Debian in DIR. SUITE is bookworm, trixie or sid. It needs root and debootstrap.
test-debian:
	.ci/fresh-debian "$(SUITE)" "$(DIR)" $(MIRROR)

lint:
	@.ci/require build lint
	cargo fmt --check
	cargo clippy --all-targets $(CARGO_FLAGS) -- --deny warnings
	@mkdir -p target
	dune build --root . --build-dir "$(CURDIR)/target/lint-$$(ocamlopt -version)" @check
	shellcheck .ci/run .ci/require .ci/fresh-debian .ci/web/check
	opam lint ocaml-bounds.opam
	.ci/web/check

# Validates the SARIF reports, with the packages that `lint` installs.
sarif: lint
	cargo build $(CARGO_FLAGS)
	node .ci/web/sarif.cjs "$(or $(CARGO_TARGET_DIR),target)/debug/ocaml-bounds"

# ARGS chooses sections: `make bench ARGS=--help`.
bench:
	@.ci/require build bench
	cargo bench $(CARGO_FLAGS) --bench bench -- $(ARGS)

fuzz:
	@.ci/require build
	FUZZ_PROGRAMS=$(FUZZ_PROGRAMS) FUZZ_SEED=$(FUZZ_SEED) cargo test --release $(CARGO_FLAGS) --test runs random -- --nocapture
