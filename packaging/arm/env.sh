# shellcheck shell=bash disable=SC2034
# Names and paths for cross-building. Source it with $arch set to Debian's name, arm64 or armhf.

case ${arch:?} in
arm64) rust_target=aarch64-unknown-linux-gnu gnu_triplet=aarch64-linux-gnu qemu=qemu-aarch64 ;;
armhf) rust_target=armv7-unknown-linux-gnueabihf gnu_triplet=arm-linux-gnueabihf qemu=qemu-arm ;;
*)
  echo "There is no cross build for $arch: give arm64 or armhf." >&2
  exit 2
  ;;
esac

project=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
# Apart from the native builds, which another compiler makes.
cross=$(realpath -m "${ARM_TARGET_DIR:-${CARGO_TARGET_DIR:-$project/target}/arm}")
toolchain=$cross/toolchain
sysroot=$cross/sysroot-$arch
programs=$cross/$rust_target/release
