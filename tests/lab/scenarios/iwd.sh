# shellcheck shell=bash
# The installed package beside iwd.
# radios: 4
# init: systemd
# packages: iwd dbus
remote_access_point 2 home 2412 100 wpa2
remote_access_point 3 clinic 5180
groupadd --system netdev
modprobe -a algif_hash algif_skcipher des_generic

is_managed() {
  prints "$1" iwctl station list && is_up "$1"
}

dpkg -i /lab/beaconwatch.deb >/dev/null || give_up "the package does not install"
configure 'channels = [1, 6, 36]' 'intervals = [100]'
systemctl stop beaconwatchd
systemctl reload dbus 2>/dev/null
systemctl start iwd
within 20 is_managed wlan1 >/dev/null || give_up "iwd does not take the radios"
systemctl start beaconwatchd
check "while iwd knows no network, one of two radios is spare" within 10 uses monitor
systemctl stop beaconwatchd

# The network that iwd knows is out of range, so it is as at boot: either radio may be needed.
printf '%s\n' '[Security]' Passphrase=laboratory >/var/lib/iwd/elsewhere.psk
printf '%s\n' '[Security]' Passphrase=laboratory '[Settings]' AutoConnect=false >/var/lib/iwd/home.psk
sleep 1
systemctl start beaconwatchd
check "once it knows one, and is not connected, it keeps both" within 10 status_says 'that iwd may connect with'
check "it can connect beside the kernel's scan" within 60 iwctl --dont-ask station wlan0 connect home
ip address add 192.0.2.2/24 dev wlan0
iw event >events.txt &
takes_at_most 10 "the other radio is then in monitor mode" scans_on wlan1 monitor
eavesdrop sent.pcap "type mgt and not subtype beacon and not wlan addr2 $(</sys/class/net/wlan0/address)"
iwctl station wlan1 scan &>/dev/null
check "it finds both networks" within 10 lists home clinic
sleep 2
stop_eavesdropping
check "the spare sends nothing, though iwd is asked to scan on it" equal "$(count_frames sent.pcap 'subtype probe-req')" 0
systemctl stop beaconwatchd
takes_at_most 10 "after a stop, iwd has it back" is_managed wlan1

unplug_radio 1
systemctl start beaconwatchd
check "with one radio, it uses the kernel's scan" within 10 scans_on wlan0 kernel-scan
plug_in_radio 1
takes_at_most 10 "a spare that is plugged in is in monitor mode" uses monitor
sleep 5
check "and stays so" uses monitor
configure 'chanels = [1]' # keeps the service from coming back
kill -KILL "$(systemctl show --value -p MainPID beaconwatchd)"
takes_at_most 10 "after kill -9, iwd has it back" is_managed wlan1
systemctl stop beaconwatchd
check "the connection has never dropped" equal "$(grep -c '^wlan0.*disconnected' events.txt)" 0
check "and still works" reaches_router

unplug_radio 1
configure
systemctl start beaconwatchd
within 10 scans_on wlan0 kernel-scan
check "status says how to get monitor mode on the connected radio" follow_setting "$(method_note)"
systemctl reload beaconwatchd
check "which works" within 10 scans_on wlan0 monitor
configure
systemctl reload beaconwatchd
check "unconnected, the only radio stays with iwd" within 10 status_says 'only radio'
check "status says how to get monitor mode then" follow_setting "$(method_note)"
systemctl reload beaconwatchd
check "which works too" within 10 scans_on wlan0 monitor
systemctl stop beaconwatchd
within 10 is_managed wlan0
check "so does doctor's command" follow_doctor monitor wlan0
