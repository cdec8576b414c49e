# shellcheck shell=bash
# What real drivers do, injected between the radio code and netlink; and `doctor --test`.
# radios: 4
install_programs
access_point 1 bakery 2412 100 wpa2
access_point 2 school 2462 100 wpa3
access_point 3 clinic 5180
found=$(interfaces)

# inject BEHAVIOURS [CHANNELS]: starts the daemon on a radio that has them.
inject() {
  BEACONWATCH_INJECT=$1 start_daemon --interface wlan0 --channels "${2:-1,11,36}" --intervals 100
}

if ! prints ', injected\)' env BEACONWATCH_INJECT=driver=injected beaconwatch doctor >/dev/null; then
  skip "drivers' faults" "a release build has no fault injector"
  return
fi

# The kernel may still hold results from an earlier case, which show nothing about this one.
has_heard_all() { lists bakery school clinic && networks 'all(.source != "kernel-cache")'; }
hears_all() { within 20 has_heard_all; }
is_converted() { prints 'wlan0 type 803 up 1' interfaces; }

inject driver=rtl88XXau,hang-on-add,set-type-ms=4000
check "Realtek's own driver is never asked for a second interface, and gets time" hears_all
check "its interface's type is changed" is_converted
stop_daemon
check "and put back" equal "$(interfaces)" "$found"

inject driver=rtl88XXau
check "an unused radio is made a monitor" within 5 is_converted
ip link set wlan0 down && iw dev wlan0 set type managed && ip link set wlan0 up
check "a supplicant that starts just then gets it back" within 5 uses kernel-scan
stop_daemon
ip link set wlan0 down

inject eperm-on-add
check "EPERM for a new interface is taken for 'not supported'" hears_all
stop_daemon
inject eperm-on-add,eperm-on-set-type
check "EPERM for everything leads to the kernel's scan" within 5 uses kernel-scan
check "and the driver is blamed, not privileges" prints 'the driver does not support' method_note
stop_daemon

ip monitor link >links.txt &
watcher=$!
inject driver=brcmfmac
check "on brcmfmac it hears" hears_all
check "having brought the station up first" prints 'wlan0: <[^>]*,UP[,>].*bwmon0' cat links.txt
ip link set wlan0 up
check "a station that someone brings up later is scanned by the kernel" within 5 uses kernel-scan
stop_daemon
check "and stays up" prints 'wlan0 type 1 up 1' interfaces
ip link set wlan0 down
kill "$watcher"

inject driver=mt76x2u,stuck-mhz=2412
check "a radio that only acknowledges its switches is named, with the cause" \
  within 30 status_says 'mt76x2u, acknowledges channel switches that failed'
within 5 status '.sweeps > 0'
check "and its sweeps are not clean" status '.last_sweep.caveats | length > 0'
stop_daemon

inject refuse-mhz=2462
check "a refused channel is set aside" within 5 status_says '"freq_mhz": 2462,[^}]*"reason": "[^"]*Invalid argument'
check "and the others are scanned" within 5 lists bakery clinic
stop_daemon

inject no-monitor,eagain,unlabelled-results,unusable-results,changing-cache,no-abort
check "the kernel's scan gets past EAGAIN, a changing cache and hidden results" hears_all
check "unlabelled results with a TIM element are beacons" networks 'all(.source == "beacon")'
stop_daemon
inject no-monitor,zero-interval
check "results with an interval of 0 are listed" hears_all
stop_daemon
inject no-monitor,scan-dwell-ms=30 1
check "a dwell of 30 ms is repeated until the network is found" within 20 lists bakery
stop_daemon

iw dev wlan0 del
check "doctor's command gives a station to a radio without monitor mode" \
  eval "$(BEACONWATCH_INJECT=no-monitor finding monitor phy0 | cut -d ' ' -f 2-)"
check "on which it can scan" prints bakery env BEACONWATCH_INJECT=no-monitor beaconwatch scan -i phy0 --channels 1
ip link set scan0 name wlan0
found=$(interfaces)

# test_radio BEHAVIOURS: keeps the report in report.txt.
test_radio() {
  BEACONWATCH_INJECT=$1 beaconwatch doctor --test --interface wlan0 >report.txt
}
reports() { prints "$1" cat report.txt; }

start=$(millis)
check "doctor --test passes a slow radio" test_radio switch-ms=20,settle-ms=25,scan-dwell-ms=30
figure "in $((($(millis) - start) / 1000)) s"
check "it measures the switch" reports 'Switch +median 2[0-9](\.[0-9]+)? ms'
check "the settle time" reports 'Settle time +at most 40'
check "reception" reports 'Reception +(9[5-9]|100)%'
check "and the kernel's dwell" reports 'dwell [23][0-9](\.[0-9]+)? ms'
check "its report has no address and no name" \
  equal "$(grep -ciE '([0-9a-f]{2}:){3}|bakery|school|clinic|wlan0' report.txt)" 0
check "it leaves the machine as it was" equal "$(interfaces)" "$found"
mapfile -t suggested < <(sed -n '/^\[radio\]/,$p' report.txt)
configure "${suggested[@]}"
inject settle-ms=30
within 10 exceeds sweeps 0
check "with its settings, the first sweep finds every network" lists bakery school clinic
check "and a switch counts as 40 ms" status '.radios[0].switch_us >= 40000'
stop_daemon

test_radio stuck-mhz=2412,sets-scan-dwell,scan-dwell-ms=30 2>/dev/null
check "doctor --test fails a radio that does not move" test $? = 1
check "says so, and suggests the kernel's scan" reports 'Changes channel +NO.*method = "kernel-scan"'
check "a driver that takes a duration is given one" reports 'dwell 1[01][0-9](\.[0-9]+)? ms'

for radio in 1 2 3; do close_access_point $radio; done
set_country 00
advice=$(BEACONWATCH_INJECT=self-managed finding regulatory wlan0)
check "a self-managed radio is advised to scan, not to set a country" prints 'scan passive' echo "$advice"
check "that command runs" eval "${advice#*: }"
