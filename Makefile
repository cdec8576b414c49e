# Each target installs the Debian packages that it needs and that are missing.

TARGET := $(or $(CARGO_TARGET_DIR),target)
BUILD_NEEDS := build-essential pkg-config libpcap-dev libsqlite3-dev ieee-data wireless-regdb
TEST_NEEDS := socat tshark zstd lz4 mosquitto mosquitto-clients openssl prometheus tmux gpsd gpsd-clients gdal-bin
SCRIPTS = $(shell git grep -l -E '^\#!/(usr/)?bin/(env )?(ba)?sh|^\# shellcheck shell=')
ARM := arm64 armhf
HOST = $(shell dpkg --print-architecture)
ARCHS ?= native $(if $(filter amd64,$(HOST)),$(ARM))

# Cargo picks the dependencies' features by the packages that are named, and compiles again for
# another set. This package uses all the others and has no tests, so naming it keeps the set the same.
SAME_FEATURES := -p beaconwatch-manuals

.PHONY: build dev run site quick test test-week test-highs test-arm test-deb lab lint deb bench bench-memory figures hoppers race

# The programs to install, in target/release.
build:
	@scripts/need $(BUILD_NEEDS)
	cargo build --release --locked

# The programs that the tests, the lab and CI share, in target/debug, and the writer of man pages.
dev:
	@scripts/need $(BUILD_NEEDS)
	cargo build --locked --workspace --bins --example manuals

# On the built-in air, or on a radio with IFACE=wlan0.
run:
	@scripts/need $(BUILD_NEEDS)
	cargo build --locked --no-default-features --features programs --bins
	@scripts/run $(TARGET)/debug $(IFACE)

# A site of three simulated sensors on the web page, with a fault and its notification.
site:
	@scripts/need $(BUILD_NEEDS) mosquitto
	cargo build --locked --bins
	@scripts/site $(TARGET)/debug

# The unit tests: of one crate with CRATE=dot11, and with ONLY=radiotap those whose name contains that.
quick:
	@scripts/need $(BUILD_NEEDS) $(TEST_NEEDS)
	cargo test --locked --lib $(if $(CRATE),$(CRATE:%=-p beaconwatch-%) $(SAME_FEATURES),--workspace) -- --quiet $(ONLY)

test:
	@scripts/need $(BUILD_NEEDS) $(TEST_NEEDS)
	cargo test --locked --workspace
	tests/page/run test $(TARGET)/debug
	@$(MAKE) --no-print-directory lab

# The warnings of a whole simulated week.
test-week:
	@scripts/need $(BUILD_NEEDS)
	cargo test --locked --lib -p beaconwatch-daemon $(SAME_FEATURES) a_whole_week -- --ignored

test-highs:
	@scripts/need $(BUILD_NEEDS) cmake clang libclang-dev
	cargo test --locked --lib -p beaconwatch-schedule $(SAME_FEATURES) --features beaconwatch-schedule/highs genopt

# Debian's checks of the package.
test-deb: dev
	@scripts/need debhelper lintian
	package=$$(DPKG_DEB_COMPRESSOR_TYPE=gzip packaging/build $(TARGET)/debug $(TARGET)/debian-test) && \
		lintian --allow-root --fail-on error,warning $$package

# Both ARM builds under emulation, against this machine's. Too slow to build for `test`.
test-arm: dev
	for arch in $(ARM); do packaging/arm/build $$arch && packaging/arm/check $$arch $(TARGET)/debug || exit; done

lab:
	tests/lab/run

lint:
	@scripts/need $(BUILD_NEEDS) shellcheck
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --features beaconwatch-fuzz/libfuzzer -- -D warnings
	cargo clippy --locked --no-default-features --lib -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --lib
	shellcheck --external-sources $(SCRIPTS)
	tests/page/run lint

# Packages for this machine and, on x86-64, for both ARM architectures. ARCHS=native makes only one.
deb:
	@scripts/need $(BUILD_NEEDS) debhelper
	cargo build --release --locked --workspace --bins --example manuals
	for arch in $(ARCHS:native=$(HOST)); do \
		packaging/build $(TARGET)/release $(TARGET)/debian $$arch || exit; \
	done

bench:
	@scripts/need $(BUILD_NEEDS) mosquitto
	cargo bench --locked
	tests/page/run bench $(TARGET)/release

# The figures on real air in docs/internals/performance.md. PARTS=unheard prints only that table.
figures:
	@scripts/need $(BUILD_NEEDS)
	cargo bench --locked --bench air -- $(PARTS)

# The benchmarks' limits on memory. Unlike their times, these hold on a busy machine.
bench-memory:
	@scripts/need $(BUILD_NEEDS)
	cargo bench --locked --bench daemon --bench socket -- memory

# The tables of docs/internals/performance.md. They are computed, not timed, so any build gives the same.
hoppers: dev
	@scripts/need jq
	@benches/hoppers.sh $(TARGET)/debug

race: build
	LAB_PROGRAMS=$(TARGET)/release LAB_SECONDS=3000 tests/lab/run benches/race.sh
