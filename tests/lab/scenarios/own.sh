# shellcheck shell=bash
# Own networks: an outage, a twin, a cloned address, a downgrade and a restart. And access points.
# radios: 6
install_programs
access_point 1 office 2412 100 wpa3
access_point 2 bakery 2437 100 wpa2
access_point 3 clinic 5180
configure
start_daemon --interface wlan0 --channels 1-13,36-48 --intervals 100

# plugin CODE PATTERN: `check` exits with that code, and its output matches.
plugin() {
  local output
  output=$(beaconwatch check)
  equal "$?" "$1" && prints "$2" echo "$output"
}

warnings() {
  grep '"event":"warning"' /run/events | grep -oP '"warning":"\K[a-z-]+' | paste -sd ' '
}

# warned KIND...: these are all the warnings since the last call, and no more follow for a while.
seen=
warned() {
  seen="${seen:+$seen }$*"
  seen=${seen% }
  within 30 prints "^$seen" warnings
  sleep 4
  equal "$(warnings)" "$seen"
}

check "check knows nothing without own networks" plugin 3 '^WIFI UNKNOWN - the config lists no own'
beaconwatch own --save office 2>/dev/null
beaconwatch watch --no-snapshot --format json >/run/events 2>/dev/null &
kill -HUP "${daemon:?}"
check "the entry that own saves makes check pass" within 10 plugin 0 '^WIFI OK - 1 of 1 '
check "three radios with neighbouring addresses are three access points" \
  equal "$(networks 'map(.access_point) | unique | length')" 3

sleep 15 # to learn how well it is received
close_access_point 1
start=$(millis)
within 30 grep -q network-down /run/events
figure "the outage was told after $(($(millis) - start)) ms"
check "an outage raises one warning" warned network-down
check "check is critical" plugin 2 '^WIFI CRITICAL - "office" .* is down'
check "the metrics carry it" prints 'beaconwatch_own_network_up\{[^}]*office[^}]*\} 0' beaconwatch metrics
access_point 1 office 2412 100 wpa3
check "and one when it is back" warned network-back
check "check passes again" plugin 0 '^WIFI OK'

close_access_point 1
access_point 1 office 2412 100 wpa3
check "a restart raises none" warned
close_access_point 1
access_point 1 office 2462 100 wpa3
check "the new channel is found" within 20 prints '"freq_mhz": 2462' beaconwatch show office --format json
check "a restart on another channel raises none" warned

access_point 4 office 2437 100 wpa3
check "a twin raises one warning" warned unexpected-bssid
check "check names it" plugin 2 "$(address_of 4) .channel 6.* uses the name"
close_access_point 4

ip link set wlan5 address "$(address_of 1)"
access_point 5 office 2462 100 wpa3
check "a cloned address raises one warning" warned cloned-address
close_access_point 5

close_access_point 1
access_point 1 office 2462 100 wpa2
check "a downgrade raises one warning" warned security-downgrade
grep -oP '"message":"\K(\\.|[^"])*' /run/events | while read -r message; do figure "$message"; done

# hwsim's TSF is the wall clock, which joins nothing. So hostapd announces the pair as co-located.
# Version 2.10 reports only networks that started earlier, by the address in their config.
printf '%s\n' "bssid=$(address_of 2)" bss=guest2 bssid=02:00:00:00:02:01 ssid=bakery-guest rnr=1 \
  >>/run/hostapd2.conf
close_access_point 2
hostapd -B /run/hostapd2.conf >/dev/null
is_one_device() {
  networks 'map(select(.ssid // "" | test("bakery")) | .access_point) | length == 2 and .[0] == .[1]'
}
check "two networks of one radio are one access point" within 20 is_one_device

# An access point dies while the daemon is off. Reloads follow each other while it listens for it.
stop_daemon
close_access_point 1
# Not with start_daemon, which deletes the history.
beaconwatchd --interface wlan0 --channels 1,6,11 --intervals 100 2>/run/daemon.log &
daemon=$!
within 10 beaconwatch status >/dev/null
is_down_after_a_reload() {
  kill -HUP "${daemon:?}" && plugin 2 '"office" .* is down'
}
check "what died while the daemon was off is down" within 60 is_down_after_a_reload

stop_daemon
check "check is unknown without a daemon" plugin 3 '^WIFI UNKNOWN'
