# shellcheck shell=bash
# The relay's three units, from the package: a site of one sensor, and a notification of an outage.
# radios: 3
# init: systemd
# packages: mosquitto
access_point 1 bakery 2412 100 wpa2
access_point 2 clinic 2412
ip link set lo up
units=(beaconwatch-{publish,collect,notify})
site=/run/beaconwatch-site/beaconwatch.sock
messages=/var/lib/beaconwatch-notify/messages

check "the package installs" dpkg -i /lab/beaconwatch.deb
check "the relay's units are off" equal "$(systemctl is-enabled "${units[@]}" | sort -u)" disabled
check "the Prometheus rules are there" test -s /usr/share/beaconwatch/prometheus-rules.yml

useradd member -G beaconwatch
mkdir /run/broker
printf 'listener 1883 127.0.0.1\npassword_file /run/broker/passwords\nuser root\n' >/run/broker/config
mosquitto_passwd -b -c /run/broker/passwords relay secret
mosquitto -d -c /run/broker/config
echo secret | install -m 400 -o beaconwatch-relay /dev/stdin /etc/beaconwatch/mqtt-password
cat >/etc/beaconwatch/relay.toml <<CONFIG
broker = { url = "mqtt://127.0.0.1", username = "relay", password_file = "/etc/beaconwatch/mqtt-password" }
notify = { socket = "$site", command = ["tee", "-a", "$messages"], delay_seconds = 1 }
CONFIG
systemctl enable --quiet --now "${units[@]}"
check "a member of the group lists the site" within 60 prints bakery as_user member beaconwatch list --socket "$site"
check "but cannot read the password" prints denied as_user member cat /etc/beaconwatch/mqtt-password
for unit in "${units[@]}"; do
  check "systemd rates the exposure of $unit under 1.5" systemd-analyze security --threshold 15 "$unit"
done

beaconwatch own bakery --socket "$site" >>/etc/beaconwatch/relay.toml
check "the collector reloads" systemctl reload beaconwatch-collect
check "and watches the inventory" within 30 prints 'WIFI OK' beaconwatch check --socket "$site"
close_access_point 1
check "an outage is told" within 90 prints 'CRITICAL at site: 1 access point down' cat "$messages"
check "no unit has restarted" equal "$(systemctl show --value -p NRestarts "${units[@]}" | sort -u | xargs)" 0

check "the package is purged" dpkg -P beaconwatch
check "the relay has stopped" equal "$(pidof beaconwatch-relay)" ''
check "and its state is gone" test ! -e /var/lib/beaconwatch-site -a ! -e /var/lib/beaconwatch-notify
