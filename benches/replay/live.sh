# shellcheck shell=bash
# The daemon's processor time with real libpcap, beside tcpdump's on the same frames. Run it with
# `tests/lab/run benches/replay/live.sh`. The lab's clock counts 2 ns for each instruction.
# radios: 9
seconds=5

# The nanoseconds that all threads of a process have run, in the program and in the kernel.
cpu_of() {
  awk '{ sum += $1 } END { printf "%.0f\n", sum }' /proc/"$1"/task/*/schedstat
}

accepted() {
  beaconwatch status --socket /run/live.sock --format json | jq .frames.accepted
}

install_programs
for radio in {1..8}; do
  access_point "$radio" "net$radio" 2412 15 wpa2
done

beaconwatchd --interface wlan0 --channels 1 --socket /run/live.sock --state-dir "$(mktemp -d)" \
  2>/run/live.log &
daemon=$!
sleep 5
monitor=$(interfaces | awk '$3 == 803 && $5 == 1 { print $1; exit }')
tcpdump -Z root --immediate-mode -i "$monitor" -w /dev/null 'type mgt subtype beacon' 2>/dev/null &
peer=$!
sleep 2

for round in 1 2 3; do
  frames=$(accepted) ours=$(cpu_of "$daemon") theirs=$(cpu_of "$peer")
  sleep "$seconds"
  ours=$(($(cpu_of "$daemon") - ours)) theirs=$(($(cpu_of "$peer") - theirs))
  frames=$(($(accepted) - frames))
  check "round $round: the daemon hears over 400 beacons a second" test "$frames" -gt $((400 * seconds))
  figure "$((frames / seconds)) beacons a second; instructions for each: $((ours / 2 / frames))," \
    "tcpdump $((theirs / 2 / frames))"
done
kill "$daemon" "$peer"
