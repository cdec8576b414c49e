# shellcheck shell=bash
# How late switches begin on the clock of the lab, under the shipped unit.
# radios: 13
# init: systemd
install_service
open_town

for strategy in greedy-dtr-swt chan-train adaptive; do
  configure 'interface = ["wlan0"]' 'channels = ["1-13", "36-48"]' "strategy = \"$strategy\""
  systemctl restart beaconwatchd
  sleep 120
  figure "$strategy: $(status '.radios[0] | "\(.switches) switches of \(.switch_us) µs," +
    " late by \(.lateness_p50_us) µs at the median and \(.lateness_p99_us) µs at p99"')"
  check "$strategy: p99 lateness is under 256 µs" status '.radios[0].lateness_p99_us | numbers < 256'
done
