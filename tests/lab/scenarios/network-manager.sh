# shellcheck shell=bash
# The installed package beside NetworkManager.
# radios: 4
# init: systemd
# packages: network-manager udev dbus polkitd
remote_access_point 2 home 2412 100 wpa2
remote_access_point 3 clinic 5180
groupadd --system netdev
install -D -m 600 /dev/stdin /etc/NetworkManager/system-connections/home.nmconnection < <(
  printf '%s\n' '[connection]' id=home type=wifi interface-name=wlan0 '[wifi]' ssid=home \
    '[wifi-security]' key-mgmt=wpa-psk psk=laboratory '[ipv4]' method=manual address1=192.0.2.2/24 \
    '[ipv6]' method=disabled
)

is_managed() {
  [[ $(nmcli -g GENERAL.STATE device show "$1") != 10\ * ]] && is_up "$1"
}

is_unmanaged() {
  prints '^10 ' nmcli -g GENERAL.STATE device show "$1"
}

dpkg -i /lab/beaconwatch.deb >/dev/null || give_up "the package does not install"
configure 'channels = [1, 6, 36]' 'intervals = [100]'
systemctl restart beaconwatchd
check "before NetworkManager runs, the daemon is on the radio that it will need" within 10 scans_on wlan0 monitor
systemctl start NetworkManager
check "NetworkManager connects all the same" within 60 reaches_router
iw event >events.txt &
check "the daemon moves to the spare radio" within 10 scans_on wlan1 monitor
check "which NetworkManager has released" within 10 is_unmanaged wlan1
check "it finds both networks" within 10 lists home clinic
systemctl stop beaconwatchd
takes_at_most 10 "after a stop, NetworkManager has it back" is_managed wlan1
check "doctor says that it would be borrowed" prints 'wlan1 .*spare.*borrow it from NetworkManager' beaconwatch doctor

check "make run takes it too" prints 'clinic' /lab/make-run /usr/bin wlan1
check "and gives it back" within 10 is_managed wlan1
beaconwatch scan &>/dev/null &
check "so does scan" within 10 test -e /sys/class/net/bwmon1
kill -KILL $! && wait $! 2>/dev/null
check "kill -9 leaves it unmanaged" is_unmanaged wlan1
check "until the service's user runs --restore" \
  setpriv --reuid beaconwatch --regid beaconwatch --clear-groups --inh-caps +net_admin --ambient-caps +net_admin \
  beaconwatchd --restore
check "which gives it back" within 10 is_managed wlan1

unplug_radio 1
systemctl start beaconwatchd
check "with one radio, it uses the kernel's scan" within 10 scans_on wlan0 kernel-scan
plug_in_radio 1
takes_at_most 10 "a spare that is plugged in is in monitor mode" scans_on wlan1 monitor
within 10 is_unmanaged wlan1
configure 'chanels = [1]' # keeps the service from coming back
kill -KILL "$(systemctl show --value -p MainPID beaconwatchd)"
takes_at_most 10 "after kill -9 of the service, NetworkManager has it back" is_managed wlan1
systemctl stop beaconwatchd

configure 'channels = [1, 6, 36]' 'intervals = [100]' '[radio]' 'take_over = true'
systemctl start beaconwatchd
check "with take_over and no interface, it still takes the spare" within 10 scans_on wlan1 monitor
configure 'channels = [1, 6, 36]' 'intervals = [100]'
systemctl restart beaconwatchd
within 10 scans_on wlan1 monitor
check "the connection has never dropped" equal "$(grep -c '^wlan0.*disconnected' events.txt)" 0

unplug_radio 0
takes_at_most 10 "when the other radio is unplugged, NetworkManager has this one back" is_managed wlan1
check "the daemon leaves it the only radio" within 10 scans_on wlan1 kernel-scan
check "status says how to free it" follow "$(method_note)"
takes_at_most 10 "freed so, it is in monitor mode" scans_on wlan1 monitor
systemctl stop beaconwatchd
nmcli device set wlan1 managed yes
check "nmcli gives it back, as the log would say" within 10 is_managed wlan1

rm /usr/share/polkit-1/rules.d/*beaconwatch.rules
configure 'channels = [1, 6, 36]' 'intervals = [100]' 'interface = "wlan1"'
plug_in_radio 0
systemctl start beaconwatchd
check "without its polkit rule, it says that it was denied" within 20 status_says 'did not release wlan1 .permission denied'
check "and how to go on" follow "$(method_note)"
takes_at_most 10 "after which it is in monitor mode" scans_on wlan1 monitor
