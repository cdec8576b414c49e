# shellcheck shell=bash
# What a first real adapter may bring: a deaf monitor, a slow survey, or only the kernel's scan.
# radios: 4
install_programs
found=$(interfaces | grep -v 'wlan[123]')
is_as_found() { equal "$(interfaces | grep -v 'wlan[123]')" "$found"; }

# inject BEHAVIOURS FLAG...: starts the daemon on a radio that has them.
inject() {
  BEACONWATCH_INJECT=$1 start_daemon --interface wlan0 "${@:2}"
}

inject '' --channels 1,6,11
check "in empty air it says what it tried" within 20 status_says "the kernel's scan. Either no network"
sleep 1
monitor=$(cat /sys/class/net/bwmon0/ifindex)
sleep 30
check "and stays with its first monitor" equal "$(cat /sys/class/net/bwmon0/ifindex) $(logged 'other ways')" "$monitor 1"
remote_access_point 1 home 2412 100 wpa2
check "a network that comes later ends the trouble" within 10 status '.networks == 1 and .troubles == []'
stop_daemon
access_point 2 office 2437 100 wpa3
access_point 3 clinic 5180

# Deaf monitors. Only a build with debug assertions injects faults.
if prints ', injected\)' env BEACONWATCH_INJECT=driver=injected beaconwatch doctor >/dev/null; then
  inject deaf=added,survey-ms=600 --channels 1-13,36-48
  check "a deaf added monitor is replaced" within 15 status_says 'so it uses the station interface'
  check "by one that hears" within 5 lists home office clinic
  sleep 6
  check "a slow survey is asked for once" equal "$(logged 'not asked again') $(status '.radios[0].survey | length')" '1 0'
  stop_daemon
  check "the interface gets its type back" is_as_found

  configure '[radio]' 'method = "monitor"'
  inject deaf=monitor,driver=rt2800usb --channels 1,6
  check "held to monitor mode, a deaf radio is a trouble" within 15 status_says 'to a monitor. Either no network'
  check "a driver with a wrong survey is not asked for it" status '.radios[0].survey == []'
  stop_daemon
  configure

  inject deaf=monitor
  takes_at_most 30 "with every monitor deaf, it lists the networks" lists home office clinic
  check "status says how" within 15 status_says "heard nothing with .* so it uses the kernel's scan"
  stop_daemon
  check "the station is set down again" is_as_found

  inject deaf=monitor,deaf-from-mhz=5000 --channels 1,36-48
  check "a deaf band is found" within 60 status_says "nothing on 5GHz .* so it uses the kernel's scan"
  stop_daemon
else
  skip "deaf monitors" "a release build has no fault injector"
fi

ip link set wlan0 up && iw dev wlan0 scan freq 2437 5180 passive >/dev/null && ip link set wlan0 down
close_access_point 3
start_daemon --interface "$(address_of 0)" --channels 6,36
check "a radio is found by its address" within 5 scans_on wlan0 monitor
check "the kernel's recent result is listed as such" networks '.[] | select(.ssid == "clinic") | .source == "kernel-cache"'
check "until a beacon is heard" within 5 networks '.[] | select(.ssid == "office") | .source == "beacon"'
check "one that has gone is removed" within 15 status '.networks == 1 and .lost_networks == 0'
own=$(beaconwatch own office 2>/dev/null)
stop_daemon

beaconwatch doctor --test --interface wlan2 >report.txt 2>/dev/null
check "doctor reports on a radio that it cannot test" prints 'channels on 5GHz.*Stopped by .*busy' cat report.txt
check "without a name or an address" equal "$(grep -ciE '([0-9a-f]{2}:){3}|office|wlan[0-9]' report.txt)" 0

is_down() { prints 'office.* is down' cat /run/events; }
watch_office() {
  start_daemon --interface wlan0 --channels 2.4GHz,5GHz
  beaconwatch watch --no-snapshot --format json >/run/events 2>/dev/null &
}

configure '[radio]' 'method = "kernel-scan"' "$own"
watch_office
sleep 20
close_access_point 2
takes_at_most 30 "under the kernel's scan, an outage is told" is_down
stop_daemon

access_point 2 office 2437 100 wpa3
ip link set wlan0 up
join wlan0 home
ip address add 192.0.2.2/24 dev wlan0
iw event -t >scans.txt &
ping -q -c 300 192.0.2.1 >ping.txt &
pinger=$!
watch_office
sleep 200
close_access_point 2
# This is the slowest case: the first sweep has used the time that is kept for revisits.
takes_at_most 400 "on a connected radio too" is_down
wait "$pinger"
kill "$(pidof iw)"
check "its station loses no packet" prints ' 0% packet loss' cat ping.txt
away_ms=$(awk '/scan started/ { start = $1 + 0; if (!first) first = start }
  /scan finished/ && $1 + 0 < first + 300 { away += $1 - start } END { print int(away * 1000) }' scans.txt)
check "and is away for at most 5% of the first five minutes" test "$away_ms" -gt 5000 -a "$away_ms" -le 15000
figure "for $away_ms ms"
