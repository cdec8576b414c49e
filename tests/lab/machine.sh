# shellcheck shell=bash
# The emulated machine. A saved guest resumes only on the machine that it was saved on.
#
# Its clock counts instructions, 2 ns each, and skips idle time, so the host's load cannot move a
# timing. It has no disk, because the clock would run on for as long as the host took to read one.
# A scenario's files come in a memory module instead, which is not saved with the guest.

# emulate KERNEL_DIRECTORY SHARED_DIRECTORY WORK_DIRECTORY [OPTION...]
# The work directory has files.tar and the pipes qmp.in and qmp.out. The console is on the standard streams.
emulate() {
  truncate --size '>256M' "$3/files.tar"
  timeout --foreground "${LAB_SECONDS:-1800}" qemu-system-x86_64 \
    -nodefaults -display none -serial stdio -nic none -no-reboot -qmp "pipe:$3/qmp" \
    -accel tcg -icount shift=1,sleep=off -cpu qemu64,+rdrand -kernel "$1/vmlinuz" \
    -machine nvdimm=on -m 1G,slots=1,maxmem=2G -global migration.store-global-state=off \
    -object "memory-backend-file,id=files,mem-path=$3/files.tar,size=256M,share=on" -device nvdimm,memdev=files \
    -virtfs "local,mount_tag=lab,path=$2,security_model=none" \
    "${@:4}" 2> >(grep -v 'no active timers' >&2)
}

# qmp COMMAND [ARGUMENTS]: prints a command of QEMU's machine protocol.
qmp() {
  echo "{\"execute\": \"$1\", \"arguments\": {${2:-}}}"
}

# Prints the commands that come before saving or resuming.
greet() {
  qmp qmp_capabilities
  qmp migrate-set-capabilities \
    '"capabilities": [{"capability": "events", "state": true}, {"capability": "x-ignore-shared", "state": true}]'
}
