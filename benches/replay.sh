#!/usr/bin/env bash
# Times `beaconwatch replay` beside a plain read, tcpdump and tshark on one capture of 400,000
# frames, and takes its peak memory there and at ten times the size. Fails if a target is missed.
#
#   benches/replay.sh               takes a few minutes, nearly all of them tshark's
#   benches/replay.sh --no-tshark
#   benches/replay.sh FILE          only the ratio to a plain read, on a capture of your own
set -euo pipefail
[[ ! -f ${1:-} ]] || set -- "$(realpath "$1")"
cd "$(dirname "$0")/.."

frames=400000
release=${CARGO_TARGET_DIR:-target}/release
scripts/need hyperfine jq tcpdump tshark time
cargo build --quiet --release --locked --bin beaconwatch --example replay_capture

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
# measure NAME RUNS COMMAND: leaves the times in NAME.json.
measure() {
  hyperfine --shell none --style none --runs "$2" --export-json "$work/$1.json" "$3" 2>/dev/null
}

missed=0

# compare PEER TARGET: judges by CPU time, which other work on the machine disturbs least.
compare() {
  jq --raw-output --slurp --arg peer "$1" --argjson target "$2" '
    def ms: . * 1000 | round;
    def tenths: . * 10 | round / 10;
    map(.results[0] | {wall: .median, cpu: (.user + .system)}) as [$ours, $theirs]
    | ($theirs.cpu / $ours.cpu) as $ratio
    | "\($peer): \($theirs.cpu | ms) ms of CPU against \($ours.cpu | ms) ms, \($ratio | tenths) times"
      + " (wall clock \($theirs.wall / $ours.wall | tenths) times; target \($target))\n"
    | halt_error(if $ratio >= $target then 0 else 1 end)
  ' "$work/replay.json" "$work/$1.json" 2>&1 || missed=1
}

# Both take turns, so that other work on the machine slows both alike.
compare_with_read() {
  local round
  for round in {1..9}; do
    measure "round$round-read" 5 "dd if='$capture' of=/dev/null bs=128K"
    measure "round$round-replay" 5 "$release/beaconwatch replay --format json '$capture'"
  done
  jq --raw-output --slurp --argjson target 2.5 '
    def tenths: . * 10 | round / 10;
    map(.results[0] | .user + .system) as $cpu
    | [range(0; $cpu | length; 2) | {read: $cpu[.], ratio: ($cpu[. + 1] / $cpu[.])}]
    | (map(.read) | sort[4] * 1000 | tenths) as $read
    | (map(.ratio) | sort) as $ratios
    | "plain read: \($read) ms of CPU; replay takes \($ratios[4] | tenths) times as long"
      + " (\($ratios[0] | tenths) to \($ratios[-1] | tenths); target \($target))\n"
    | halt_error(if $ratios[4] <= $target then 0 else 1 end)
  ' "$work"/round*.json 2>&1 || missed=1
}

memory() {
  local kib
  "$release/examples/replay_capture" "$1" >"$capture"
  command time --format %M --output "$work/kib" "$release/beaconwatch" replay --format json "$capture" >/dev/null
  kib=$(<"$work/kib")
  echo "peak memory on $1 frames: $kib KiB (target under 20 MB)"
  ((kib * 1024 < 20000000)) || missed=1
}

if [[ -f ${1:-} ]]; then
  capture=$1
  compare_with_read
  exit $missed
fi

capture=$work/sample.pcap
"$release/examples/replay_capture" $frames >"$capture"
echo "capture: $frames frames, $(($(stat -c %s "$capture") / 1000000)) MB"
compare_with_read
measure replay 30 "$release/beaconwatch replay --format json $capture"
measure tcpdump 5 "tcpdump -enr $capture"
compare tcpdump 10
if [[ ${1:-} != --no-tshark ]]; then
  measure tshark 1 "tshark -r $capture -T fields -e wlan.bssid -e wlan.ssid -e wlan.ds.current_channel"
  compare tshark 100
fi
memory $frames
memory $((10 * frames))
exit $missed
