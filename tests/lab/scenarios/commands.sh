# shellcheck shell=bash
# Privileges, `scan`, `doctor`, 6 GHz, two radios and recording.
# radios: 6
install_programs
access_point 1 bakery 2412 100 wpa2
access_point 2 school 2462 200 wpa3
access_point 3 clinic 5180
access_point 4 attic 5975 100 wpa3
found=$(interfaces)
all='attic 5975,bakery 2412,clinic 5180,school 2462'
summary='map("\(.ssid) \(.freq_mhz)") | sort | join(",")'
nobody=(setpriv --reuid nobody --regid nogroup --clear-groups)

check "without privileges the daemon exits with one message" \
  exits 1 'CAP_NET_ADMIN and CAP_NET_RAW.*sudo' "${nobody[@]}" beaconwatchd --socket /tmp/s --state-dir /tmp/state
check "so does scan" exits 1 'CAP_NET_ADMIN and CAP_NET_RAW.*sudo' "${nobody[@]}" beaconwatch scan
check "only what is missing is named" \
  exits 1 'without CAP_NET_RAW:' setpriv --bounding-set -net_raw beaconwatch scan
check "scan offers the radios that exist" exits 1 'wlan9 was not found.*wlan0' beaconwatch scan --interface wlan9

check "scan lists every network, on three bands" \
  equal "$(beaconwatch scan --intervals 100,200 --format json 2>/dev/null | jq -r "$summary")" "$all"
check "scan leaves the machine as it was" equal "$(interfaces)" "$found"
timeout -s INT 2 beaconwatch scan &>/dev/null
check "so does an interrupted scan" equal "$(interfaces)" "$found"

check "doctor says that this machine can scan" prints 'wlan0 has monitor mode, and is free.*can scan' beaconwatch doctor
cp /usr/bin/sleep horst
./horst 600 &
check "doctor's command stops another scanner" follow_doctor rivals ''
check "doctor tells an unprivileged user what to do" \
  equal "$(finding privileges '' "${nobody[@]}")" 'problem: sudo beaconwatch scan'
check "and exits with 1" exits 1 'cannot scan' "${nobody[@]}" beaconwatch doctor
rfkill block "$(cat /sys/class/ieee80211/phy0/rfkill*/index)"
check "doctor's command mends rfkill" follow_doctor rfkill wlan0
ip link set wlan0 up
check "doctor's command frees a radio" follow_doctor monitor wlan0

configure '[recording]' 'enabled = true'
start_daemon --interface wlan0 --interface wlan5 --channels 1-13,36-48,5955,5975 --intervals 100,200
check "two radios complete a sweep" within 20 exceeds sweeps 0
together=$(counter duration_us)
check "both of them hop" status '.radios | length == 2 and all(.method == "monitor" and .switches > 3)'
check "they find every network" equal "$(networks "$summary")" "$all"
check "a second daemon on the socket exits with one message" exits 1 'already' beaconwatchd --interface wlan5
check "no other user can reach the lock" prints 'Permission denied' "${nobody[@]}" flock -n /run/beaconwatch/radios/phy0.lock true
check "scan says who holds the radio" exits 1 'already scanning' beaconwatch scan --interface wlan0
check "doctor finds the daemon" equal "$(finding socket '')" 'ok: null'
check "doctor tells an outsider how to reach it" prints '^warning: sudo' finding socket '' "${nobody[@]}"
table='sort_by(.bssid)[] | [.bssid, .ssid, .freq_mhz, .security, .beacon_interval_tu] | tojson'
live=$(networks "$table")
stop_daemon
check "the recording replays to the same table" \
  equal "$(beaconwatch replay --format json /var/lib/beaconwatch/recordings/* | jq -r "$table")" "$live"
check "tcpdump reads it" test "$(count_frames /var/lib/beaconwatch/recordings/*.pcapng)" -ge 4

configure
"${nobody[@]}" flock --no-fork /sys/class/ieee80211/phy0/index sleep 600 &
start_daemon --interface wlan0 --channels 1-13,36-48,5955,5975 --intervals 100,200
check "a user who locks the radio's file in sysfs does not keep the daemon from it" within 20 exceeds sweeps 0
alone=$(counter duration_us)
check "one radio takes longer over that sweep" test "$alone" -gt "$together"
figure "$((together / 1000)) ms with two radios, $((alone / 1000)) ms with one"
stop_daemon

for radio in 1 2 3 4; do close_access_point $radio; done
set_country 00
check "doctor's command sets a country" follow_doctor regulatory wlan0
rmmod mac80211_hwsim
check "doctor says when there is no radio" prints 'PROBLEM +no Wi-Fi radio' beaconwatch doctor
