# shellcheck shell=bash
# The shipped unit under systemd, in a town of 12 networks.
# radios: 13
# init: systemd
install_service
open_town
found=$(interfaces)

property() {
  systemctl show --value -p "$1" beaconwatchd
}

expected=$(town | while read -r radio name mhz interval security visibility; do
  [[ $visibility == hidden ]] && name=null
  echo "$(address_of "$radio") $name $mhz $interval $security"
done)

# What had been heard by the time that the first sweep was complete.
first_sweep() {
  local finished
  finished=$(status 'select(.sweeps == 1) | .last_sweep.finished[:-1]') || return
  networks "sort_by(.bssid)[] | select(.first_seen[:-1] <= \"$finished\") |
    \"\(.bssid) \(.ssid) \(.freq_mhz) \(.beacon_interval_tu) \(.security | join(\",\"))\""
}

from_scanner="wlan addr2 $(address_of 0) or not type mgt subtype beacon"
eavesdrop sent.pcap "$from_scanner"
for strategy in greedy-dtr-swt chan-train; do
  configure 'interface = ["wlan0"]' 'channels = ["1-13", "36-48"]' "strategy = \"$strategy\"" \
    'intervals = [100, 102, 200, 300, 1000]' '[history]' 'enabled = false'
  check "the unit starts with $strategy" systemctl restart beaconwatchd
  check "$strategy completes a sweep" timeout 75 beaconwatch list --wait
  check "$strategy finds all 12 networks in its first sweep" equal "$(first_sweep)" "$expected"
  check "$strategy is what ran" equal "$(status .strategy)" "$strategy"
  figure "$(status '"the sweep took \(.last_sweep.duration_us / 1000 | round) ms"')"
done
check "the client's table names them" prints 'lighthouse' beaconwatch list
check "the status line counts them" within 10 prints '^12 networks' property StatusText
check "the journal has its log" prints 'wlan0' journalctl -o cat _COMM=beaconwatchd _TRANSPORT=journal

pid=$(property MainPID)
check "it runs as its own user" equal "$(stat -c %U "/proc/$pid")" beaconwatch
check "it holds only CAP_NET_ADMIN and CAP_NET_RAW" \
  equal "$(grep -cE '^Cap(Prm|Eff|Bnd):\s0+3000$' "/proc/$pid/status")" 3
# Field 41 is the scheduling policy, and 1 is SCHED_FIFO.
check "only the threads that tune have real-time priority" \
  equal "$(awk '$41 == 1 { print $2 }' /proc/"$pid"/task/*/stat | sort -u | paste -sd ' ')" '(netlink) (radio)'
check "it has no IP socket" equal "$(ss -Hanptuw | grep -c beaconwatchd)" 0
check "the socket is for its owner and group" \
  equal "$(stat -c '%a %U %G' /run/beaconwatch/beaconwatch.sock)" '660 beaconwatch beaconwatch'
check "systemd-analyze rates the unit 2.0 or lower" systemd-analyze security --threshold=20 beaconwatchd
figure "$(grep -o 'exposure level.*[0-9]' /run/evidence)"

configure 'interface = ["wlan0"]' 'channels = [1, 6]'
rm /bin/kill # a minimal system lacks procps
check "it reloads" systemctl reload beaconwatchd
sleep 1
check "the reload applies the new channels" equal "$(status '.channels | length')" 2
check "the reload keeps the table" lists lighthouse theatre
configure 'chanels = [1]'
check "a reload with a bad file fails" prints 'failed' systemctl reload beaconwatchd
check "the daemon goes on after both" equal "$(property MainPID) $(status '.channels | length')" "$pid 2"

configure 'interface = ["wlan0"]' 'channels = [1, 6]'
kill -STOP "$pid"
sleep 28
check "the watchdog restarts a frozen daemon" within 30 prints '^1$' property NRestarts
check "systemd blames the watchdog" prints 'Watchdog timeout' journalctl -u beaconwatchd
check "the new daemon scans" within 10 lists bakery station
systemctl stop beaconwatchd
check "stopping leaves the interfaces as they were" equal "$(interfaces)" "$found"

stop_eavesdropping
check "the scanner sent no frame" equal "$(count_frames sent.pcap)" 0
eavesdrop control.pcap "$from_scanner"
ip link set wlan0 up
iw dev wlan0 scan freq 2412 >/dev/null
stop_eavesdropping
check "hwsim0 would have shown one" test "$(count_frames control.pcap 'subtype probe-req')" -gt 0

found=$(interfaces)
configure 'interface = ["wlan0"]' 'channels = [1]' '[radio]' 'take_over = true'
systemctl start beaconwatchd
check "under the unit it takes a radio over" within 5 uses monitor
configure 'chanels = [1]'
kill -KILL "$(property MainPID)"
sleep 10
check "ExecStopPost gives it back after kill -9" equal "$(interfaces)" "$found"
check "a wrong config is not restarted over and over" \
  equal "$(property ActiveState) $(property ExecMainStatus) $(property NRestarts)" 'failed 2 1'
