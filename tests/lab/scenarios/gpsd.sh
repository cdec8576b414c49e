# shellcheck shell=bash
# The unit with and without its drop-in for gpsd. A script stands in for gpsd.
# radios: 2
# init: systemd
install_service
access_point 1 bakery 2412 100 wpa2

cat >/run/fixes <<'SCRIPT'
while echo '{"class":"TPV","mode":2,"lat":48.5,"lon":11.25}'; do sleep 0.5; done
SCRIPT
ip link set lo up
ip address add 192.0.2.1/32 dev lo
systemd-socket-activate --inetd --accept -l 127.0.0.1:2947 -l 192.0.2.1:2947 sh /run/fixes &>/dev/null &

use_gpsd() {
  configure 'interface = ["wlan0"]' 'channels = [1]' '[position]' "gpsd = \"$1\""
  systemctl restart beaconwatchd
}

use_gpsd 127.0.0.1:2947
check "without the drop-in, status names it" within 10 prints 'gpsd.conf' beaconwatch status
check "and the scan goes on" within 10 lists bakery

install -D /lab/gpsd.conf /usr/share/beaconwatch/gpsd.conf
eval "$(sed -n 's/^#   //p' /lab/gpsd.conf)"
check "after the drop-in's commands it has a fix" within 10 prints '48.50000, 11.25000' beaconwatch status
check "the WiGLE file has the network there" \
  within 15 prints 'bakery,.WPA2-PSK-CCMP..ESS.,.*,1,2412,-[0-9]+,48.5000000,11.2500000' \
  beaconwatch export --format wigle-csv

use_gpsd 192.0.2.1:2947
check "any address but loopback stays closed" within 15 prints 'cannot reach gpsd' beaconwatch status
check "though a shell gets fixes from it" prints TPV timeout 5 bash -c 'head -1 </dev/tcp/192.0.2.1/2947'
