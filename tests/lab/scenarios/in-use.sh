# shellcheck shell=bash
# A radio that its user is connected through.
# radios: 6
install_programs
remote_access_point 1 home 2412 100 wpa2
access_point 2 bakery 2437 100 wpa3
access_point 3 clinic 5180
access_point 4 attic 5975 100 wpa3
access_point 5 departed 2462
join wlan0 home
ip address add 192.0.2.2/24 dev wlan0
close_access_point 5
sleep 2
check "the kernel still remembers a network that has gone" prints departed iw dev wlan0 scan dump

eavesdrop sent.pcap "wlan addr2 $(address_of 0)"
ping -q -c 100 -i 0.2 192.0.2.1 >ping.txt &
pinger=$!
start_daemon --interface wlan0 --channels 1,6,11,36,5975
check "it uses the kernel's scan" within 5 uses kernel-scan
check "status says why" prints 'wlan0 is busy' status '.radios[0].method_note'
check "it finds the other networks, on three bands" within 20 lists bakery clinic attic
check "with their security and channel" \
  equal "$(networks '.[] | select(.ssid == "bakery") | "\(.security[0]) \(.channel)"')" 'wpa3 6'
wait "$pinger"
stop_eavesdropping
check "it ignores the stale result" equal "$(networks 'map(select(.ssid == "departed")) | length')" 0
check "its sweeps promise no interval" equal "$(status '.last_sweep.intervals_tu | tojson')" '[]'
check "it sends no probe request" equal "$(count_frames sent.pcap 'subtype probe-req')" 0
check "though hwsim0 shows the station's traffic" test "$(count_frames sent.pcap 'type data')" -ge 100
check "none of which is lost" prints ' 0% packet loss' cat ping.txt
figure "$(tail -n 1 ping.txt)"

access_point 5 newcomer 2462
others=0
for _ in {1..20}; do
  iw dev wlan0 scan freq 2412 2437 2462 5180 passive &>/dev/null && others=$((others + 1))
  sleep 0.2
done
check "another program gets its scans in" test "$others" -gt 0
figure "$others of its 20 scans found the radio free"
check "and the daemon goes on finding networks" within 10 lists newcomer
check "the station has stayed associated throughout" equal "$(grep -c EVENT-DISCONNECTED /run/station.log)" 0

has_p2p_device() { prints P2P-device iw dev; }
check "wpa_supplicant runs its P2P device" has_p2p_device
stop_daemon
start_daemon --interface wlan0 --channels 1,6,11,36 --intervals 100
within 5 uses kernel-scan
ip link set wlan0 down
takes_at_most 10 "set down under wpa_supplicant, the radio is in monitor mode" uses monitor
sleep 3
heard_lately() { networks "map(select(.last_seen > \"$1\") | .ssid) | sort | join(\" \")"; }
since=$(date -u +%FT%T)
sleep 2
check "and hears on every channel" equal "$(heard_lately "$since")" 'bakery clinic home newcomer'
ip link set wlan0 up
check "when the user brings it up again, it yields" within 5 uses kernel-scan
check "and removes its monitor" test ! -e /sys/class/net/bwmon0
check "the station connects again beside the kernel's scan" within 30 reaches_router
stop_daemon
check "the connection outlives the daemon" reaches_router
check "the P2P device runs again" \
  within 10 iw wdev "$(iw dev | sed -n '/Unnamed/{n;s/.*wdev //p}')" scan trigger freq 2412

ip link set wlan0 down
BEACONWATCH_INJECT=keep-p2p start_daemon --interface wlan0 --channels 1,6,11,36 --intervals 100
check "a P2P device that cannot be stopped is named" within 5 status_says 'P2P device.*stop wpa_supplicant'
within 10 exceeds sweeps 0
check "and its sweep is not called clean" status '.last_sweep.caveats | length > 0'
leave
check "stopping wpa_supplicant, as it says, mends that" within 30 lists home bakery clinic newcomer
stop_daemon
join wlan0 home

configure '[radio]' 'method = "monitor"'
start_daemon --interface wlan0
check "held to monitor mode, it says that the radio is busy" \
  within 5 status_says '"trouble": "wlan0 is busy, being up as a station'
check "in the log too" grep -q 'wlan0 is busy' /run/daemon.log
check "and leaves the connection alone" is_connected wlan0
stop_daemon

check "scan --take-over, as it says, gets monitor mode" \
  prints 'beacon interval of 100' beaconwatch scan --interface wlan0 --take-over --channels 6 --intervals 100
check "and the station connects again" within 30 is_connected wlan0

configure
start_daemon --interface wlan2
check "on an access point's radio it waits, and says why" \
  within 5 status_says '"trouble": "wlan2 is busy, being up as an access point'
close_access_point 2
ip link set wlan2 down
check "until the radio is free" within 5 uses monitor
stop_daemon

printf '%s\n' 'network={' 'ssid="elsewhere"' key_mgmt=NONE '}' >/run/spare.conf
wpa_supplicant -B -i wlan2 -c /run/spare.conf -f /run/spare.log
start_daemon --channels 1,11,36 --intervals 100
check "it takes a spare radio from wpa_supplicant" within 10 scans_on wlan2 monitor
check "and hears every network on it" within 5 lists home clinic newcomer
stop_daemon
check "wpa_supplicant has it back" is_up wlan2
