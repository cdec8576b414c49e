# shellcheck shell=bash
# The page's unit, from the package, and opened to other machines as the manual says.
# radios: 2
# init: systemd
access_point 1 bakery 2412 100 wpa2
ip link set lo up
ip address add 192.0.2.9/32 dev lo

# get ADDRESS PATH [HEADER]
get() (
  exec 3<>"/dev/tcp/$1/8211" || exit
  printf 'GET %s HTTP/1.0\r\nHost: %s\r\n%s\r\n\r\n' "$2" "$1" "${3:-Accept: */*}" >&3
  cat <&3
)

check "the package installs" dpkg -i /lab/beaconwatch.deb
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
