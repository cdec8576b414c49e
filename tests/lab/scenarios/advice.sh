# shellcheck shell=bash
# `advise` on the kernel's survey and regulatory domain. hwsim makes its survey up.
# radios: 4
install_programs
set_country DE
access_point 1 bakery 2412 100 wpa2
access_point 2 school 2462 100 wpa2
advice() {
  beaconwatch advise --format json "${@:2}" 2>/dev/null | jq -c "$1"
}

start_daemon --interface wlan0 --channels 1,6,11,36,40,52 --intervals 100
check "the empty channel is the best" equal "$(advice '.[0].channel' --band 2.4)" 6
check "only what was listened to is ranked, with DFS marked" \
  equal "$(advice 'map([.center_mhz, .dfs]) | sort' --band 5)" '[[5180,false],[5190,false],[5200,false],[5260,true]]'
check "the radio tells its country" status '.radios[0].country == "DE"'

access_point 3 mine 2437 100 wpa2
check "an access point runs on the advised channel" within 30 prints mine beaconwatch list
check "and is advised to stay" equal "$(advice '.[0] | [.channel, .in_use]' --band 2.4 --own mine)" '[6,true]'
stop_daemon

# hwsim keeps a survey only of the kernel's scans.
configure '[radio]' 'method = "kernel-scan"'
start_daemon --interface wlan0 --channels 1,6,11
check "the driver's survey is read" within 20 status_says '"busy_percent": (9|1[0-3])'
check "and reaches the advice" \
  equal "$(advice 'map([.noise_dbm, .busy_percent > 0]) | unique' --band 2.4)" '[[-92,true]]'
stop_daemon
