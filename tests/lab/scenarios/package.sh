# shellcheck shell=bash
# Debian's package from installing to purging, and the page's unit as the manual sets it up.
# radios: 3
# init: systemd
access_point 1 bakery 2412 100 wpa2
access_point 2 clinic 5180
found=$(interfaces)
ip link set lo up
ip address add 192.0.2.9/32 dev lo

# get ADDRESS PATH [HEADER]
get() (
  exec 3<>"/dev/tcp/$1/8211" || exit
  printf 'GET %s HTTP/1.0\r\nHost: %s\r\n%s\r\n\r\n' "$2" "$1" "${3:-Accept: */*}" >&3
  cat <&3
)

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

check "the page is off" equal "$(systemctl is-enabled beaconwatch-web) $(systemctl is-active beaconwatch-web)" 'disabled inactive'
systemctl enable --quiet --now beaconwatch-web
check "once on, it shows the air" within 60 prints '200 OK.*"name":"bakery"' get 127.0.0.1 /state.json
check "and serves the metrics" prints 'beaconwatch_scanning\{[^}]*\} 1' get 127.0.0.1 /metrics
check "systemd rates its exposure under 1.5" systemd-analyze security --threshold 15 beaconwatch-web
check "other addresses are closed" prints 'refused' get 192.0.2.9 /
systemctl restart beaconwatchd
check "it finds a restarted daemon" within 30 prints '200 OK' get 127.0.0.1 /state.json

check "the manual's commands open it" \
  eval "$(sed -n '/^sudo sh -c/,/^sudo systemctl restart/p' /usr/share/doc/beaconwatch/docs/guides/web.md)"
check "it then asks for the token" within 30 prints '401 Unauthorized' get 192.0.2.9 /metrics
check "and takes it" prints '200 OK' get 192.0.2.9 /metrics "Authorization: Bearer $(</etc/beaconwatch/web-token)"

check "the package is removed" dpkg -r beaconwatch
check "and the page has stopped" equal "$(pidof beaconwatch)" ''
check "no daemon is left" equal "$(pidof beaconwatchd)" ''
check "no interface is left behind" equal "$(interfaces)" "$found"
rm /etc/beaconwatch/web-token # the user made it, so the package leaves it
check "the package is purged" dpkg -P beaconwatch
check "with its config and history" test ! -e /etc/beaconwatch -a ! -e /var/lib/beaconwatch
