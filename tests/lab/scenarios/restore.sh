# shellcheck shell=bash
# However it gets its monitor and however it ends, the machine is left as it was found.
# radios: 3
install_programs
access_point 1 bakery 2412 100 wpa2

scan_on() {
  found=$(interfaces)
  start_daemon --interface "$1" --channels 1,6 --intervals 100
}

monitors() {
  within 5 uses monitor && within 5 lists bakery
}

is_as_found() {
  equal "$(interfaces)" "$found" && equal "$(find /run/beaconwatch -name 'restore-*')" ''
}

has() {
  prints "$1" interfaces
}

scan_on wlan0
check "on an idle radio it hears through a monitor" monitors
check "the monitor is its own, and wlan0 stays down" has 'bwmon0 type 803 up 1.*wlan0 type 1 up 0'
beaconwatchd --interface wlan0 --socket /run/second.sock --state-dir /run/second 2>/dev/null &
second=$!
check "a second daemon on that radio says why it waits" \
  within 5 prints 'already scanning' beaconwatch status --socket /run/second.sock
kill "$second" && wait "$second"
stop_daemon
check "SIGTERM leaves the machine as it was" is_as_found

scan_on wlan0
monitors >/dev/null
stop_daemon KILL
check "its monitor goes even after kill -9" within 1 is_as_found

iw dev wlan0 interface add mon0 type monitor
scan_on mon0
check "it uses a monitor that it is given" monitors
check "and adds none" equal "$(interfaces | grep -c 'type 803')" 1
stop_daemon
check "that monitor is down again afterwards" is_as_found

ip link set mon0 up
iw dev mon0 set freq 5180 HT40+
scan_on wlan0
check "it borrows a monitor that is up" monitors
stop_daemon
check "and puts its channel and width back" prints '5180 MHz\), width: 40 MHz, center1: 5190' iw dev mon0 info
iw dev mon0 del

# With its monitor's name taken, it can add no interface, as under some drivers.
ip link set wlan2 name bwmon0
scan_on wlan0
check "where it can add no monitor, it still hears" monitors
check "by changing the type of wlan0" has 'wlan0 type 803 up 1'
stop_daemon
check "the type is put back" is_as_found

scan_on wlan0
monitors >/dev/null
check "--restore leaves a running daemon's radio alone" beaconwatchd --restore
stop_daemon KILL
check "kill -9 leaves the type changed" has 'wlan0 type 803 up 1'
beaconwatchd --restore
check "--restore puts it back" is_as_found

scan_on wlan0
monitors >/dev/null
stop_daemon KILL
start_daemon --interface wlan0 --channels 1
monitors >/dev/null
stop_daemon
check "so does the next run" is_as_found
ip link set bwmon0 name wlan2

ip link set wlan0 up
found=$(interfaces)
start_daemon --channels 1
check "left to choose, it hears" monitors
check "on the idle radio" equal "$(status '.radios[0].name')" wlan2
stop_daemon
ip link set wlan0 down

configure '[radio]' 'method = "kernel-scan"'
scan_on wlan0
check "told to use the kernel's scan, it brings wlan0 up and hears" within 10 lists bakery
stop_daemon
check "and takes it down again" is_as_found

scan_on wlan0
within 10 lists bakery
join wlan0 bakery
stop_daemon
check "but not once the user has connected through it" is_connected wlan0

configure '[radio]' 'take_over = true'
scan_on wlan0
check "told to take a connected radio over, it does" monitors
stop_daemon
check "it gives the radio back" is_as_found
check "and the station connects again" within 30 is_connected wlan0
