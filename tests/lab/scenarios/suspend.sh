# shellcheck shell=bash
# The machine sleeps.
# radios: 2
install_programs
access_point 1 bakery 2412
start_daemon --interface wlan0 --channels 1,6 --intervals 100
check "it hears before the sleep" within 5 lists bakery
check "and completes sweeps" within 5 exceeds sweeps 0
monitor=$(</sys/class/net/bwmon0/ifindex)

echo +5 >/sys/class/rtc/rtc0/wakealarm
echo deep >/sys/power/mem_sleep
echo mem >/sys/power/state
check "the machine has slept" equal "$(</sys/power/suspend_stats/success)" 1
recovers_from "waking" true
check "the radio has been reopened" test "$(</sys/class/net/bwmon0/ifindex)" -gt "$monitor"
check "no network is lost" equal "$(counter lost_networks)" 0
