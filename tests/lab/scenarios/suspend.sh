# shellcheck shell=bash
# The machine sleeps.
# radios: 2
install_programs
access_point 1 bakery 2412
start_daemon --interface wlan0 --channels 1,6 --intervals 100
check "it hears before the sleep" within 5 lists bakery
check "and completes sweeps" within 5 exceeds sweeps 0
monitor=$(</sys/class/net/bwmon0/ifindex)
beaconwatch watch --format json >events.json &
check "a subscriber knows of the network" within 5 grep -q bakery events.json

echo deep >/sys/power/mem_sleep
echo mem >/sys/power/state
check "the machine has slept" equal "$(</sys/power/suspend_stats/success)" 1
# The access point is on the same machine, and the kernel ends it for the sleep.
reopen() { close_access_point 1 && access_point 1 bakery 2412; }
recovers_from "waking" reopen
check "the radio has been reopened" test "$(</sys/class/net/bwmon0/ifindex)" -gt "$monitor"
check "no network was called lost" equal "$(grep -c '"event":"lost"' events.json)" 0
