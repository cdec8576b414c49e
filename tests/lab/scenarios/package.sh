# shellcheck shell=bash
# Debian's package, from installing to purging.
# radios: 3
# init: systemd
access_point 1 bakery 2412 100 wpa2
access_point 2 clinic 5180
found=$(interfaces)

check "the package installs" dpkg -i /lab/beaconwatch.deb
check "its service has started" within 10 systemctl is-active beaconwatchd
check "and will at boot" systemctl is-enabled beaconwatchd
check "with the shipped unit" cmp "$(systemctl show --value -p FragmentPath beaconwatchd)" /lab/beaconwatchd.service
check "it picks the idle radio" within 10 test -e /sys/class/net/bwmon0

useradd member -G beaconwatch
useradd outsider
check "an unprivileged member of the group lists the networks" \
  within 30 prints 'bakery.*clinic|clinic.*bakery' as_user member beaconwatch list
check "doctor tells that member that all is well" prints 'can scan' as_user member beaconwatch doctor
check "anyone else is told to join the group" prints 'usermod.*beaconwatch' as_user outsider beaconwatch list
USER=outsider check "doctor's command lets them in" follow_doctor socket '' as_user outsider
systemctl stop beaconwatchd
check "doctor's command starts the service" follow_doctor socket ''

check "the package is removed" dpkg -r beaconwatch
check "no daemon is left" equal "$(pidof beaconwatchd)" ''
check "no interface is left behind" equal "$(interfaces)" "$found"
check "the package is purged" dpkg -P beaconwatch
check "with its config and history" test ! -e /etc/beaconwatch -a ! -e /var/lib/beaconwatch
