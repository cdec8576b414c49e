# Each target installs the Debian packages that it needs and that are missing.

TARGET := $(or $(CARGO_TARGET_DIR),target)
BUILD_NEEDS := build-essential pkg-config libpcap-dev libsqlite3-dev ieee-data wireless-regdb
TEST_NEEDS := socat tshark zstd lz4 mosquitto mosquitto-clients prometheus tmux gpsd gpsd-clients gdal-bin
SCRIPTS = $(shell git grep -l -E '^\#!/(usr/)?bin/(env )?(ba)?sh|^\# shellcheck shell=')
ARM := arm64 armhf
HOST = $(shell dpkg --print-architecture)
ARCHS ?= native $(if $(filter amd64,$(HOST)),$(ARM))

# Cargo compiles again for another set of features, so all targets but `build` use this one.
COMMON := --locked --features internals
# With an example among them, the dependencies get the same features as in `cargo test`.
PROGRAMS := --bins --example manuals
# The unit tests that take many seconds: simulations, and killing a writer a hundred times.
SLOW_TESTS := engine::tests planner::tests::sweeps crash_tests

.PHONY: build dev run quick test test-highs test-arm lab lint deb bench hoppers race

# The programs to install, in target/release.
build:
	@scripts/need $(BUILD_NEEDS)
	cargo build --release --locked

# The programs that `run`, the tests, the lab and CI share, in target/debug: optimised, with assertions.
dev:
	@scripts/need $(BUILD_NEEDS)
	cargo build $(COMMON) $(PROGRAMS)

# On the built-in air, or on a radio with IFACE=wlan0.
run: dev
	@scripts/run $(TARGET)/debug $(IFACE)

# The fast unit tests, or with ONLY=dot11 all those whose name contains that.
quick:
	@scripts/need $(BUILD_NEEDS) $(TEST_NEEDS)
	cargo test $(COMMON) --lib -- --quiet $(or $(ONLY),$(SLOW_TESTS:%=--skip %))

test:
	@scripts/need $(BUILD_NEEDS) $(TEST_NEEDS)
	cargo test $(COMMON)
	tests/page/run test $(TARGET)/debug
	@$(MAKE) --no-print-directory lab

test-highs:
	@scripts/need $(BUILD_NEEDS) cmake clang libclang-dev
	cargo test $(COMMON) --features highs --lib genopt

# Both ARM builds under emulation, against this machine's. Too slow to build for `test`.
test-arm: dev
	for arch in $(ARM); do packaging/arm/build $$arch && packaging/arm/check $$arch $(TARGET)/debug || exit; done

lab:
	tests/lab/run

lint:
	@scripts/need $(BUILD_NEEDS) shellcheck
	cargo fmt --check
	cargo clippy $(COMMON) --all-targets -- -D warnings
	cargo clippy --locked -- -D warnings
	cargo clippy --locked --no-default-features --lib -- -D warnings
	cp Cargo.lock fuzz/
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir $(TARGET) -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --lib
	shellcheck --external-sources $(SCRIPTS)
	tests/page/run lint

# Packages for this machine and, on x86-64, for both ARM architectures. ARCHS=native makes only one.
deb:
	@scripts/need $(BUILD_NEEDS) debhelper
	cargo build --release $(COMMON) $(PROGRAMS)
	for arch in $(ARCHS:native=$(HOST)); do \
		packaging/build $(TARGET)/release $(TARGET)/debian $$arch || exit; \
	done

bench:
	@scripts/need $(BUILD_NEEDS)
	cargo bench $(COMMON)

# The tables of docs/scheduling.md. They are computed, not timed, so any build gives the same.
hoppers: dev
	@scripts/need jq
	@benches/hoppers.sh $(TARGET)/debug

race: build
	LAB_PROGRAMS=$(TARGET)/release LAB_SECONDS=3000 tests/lab/run benches/race.sh
