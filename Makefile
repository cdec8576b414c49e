# Each target installs the Debian packages that it needs and that are missing.

TARGET := $(or $(CARGO_TARGET_DIR),target)
BUILD_NEEDS := build-essential pkg-config libpcap-dev libsqlite3-dev ieee-data
TEST_NEEDS := socat tshark mosquitto mosquitto-clients prometheus tmux
SCRIPTS = $(shell git grep -l -E '^\#!/(usr/)?bin/(env )?(ba)?sh|^\# shellcheck shell=')

# The simulations need an optimised build, and tests want the checks of a debug one.
CARGO_TEST := cargo test --locked --release \
	--config profile.release.package.beaconwatch.debug-assertions=true \
	--config profile.release.package.beaconwatch.overflow-checks=true

.PHONY: build run test test-highs lab lint deb bench race

build:
	@scripts/need $(BUILD_NEEDS)
	cargo build --release --locked

# On the built-in air, or on a radio with IFACE=wlan0.
run: build
	@scripts/run $(TARGET)/release $(IFACE)

test:
	@scripts/need $(BUILD_NEEDS) $(TEST_NEEDS)
	$(CARGO_TEST)
	@$(MAKE) --no-print-directory lab

test-highs:
	@scripts/need $(BUILD_NEEDS) cmake clang libclang-dev
	$(CARGO_TEST) --features highs --lib genopt

lab:
	@scripts/need $(BUILD_NEEDS)
	tests/lab/run

lint:
	@scripts/need $(BUILD_NEEDS) shellcheck
	cargo fmt --check
	cargo clippy --locked --all-targets --features internals -- -D warnings
	cargo clippy --locked -- -D warnings
	cp Cargo.lock fuzz/
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir $(TARGET) -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --lib
	shellcheck --external-sources $(SCRIPTS)

deb:
	@scripts/need $(BUILD_NEEDS) debhelper
	packaging/build $(TARGET)

bench:
	@scripts/need $(BUILD_NEEDS)
	cargo bench --locked --features internals

race:
	@scripts/need $(BUILD_NEEDS) aircrack-ng
	LAB_SECONDS=3000 tests/lab/run benches/race.sh
