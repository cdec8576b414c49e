# shellcheck shell=bash
# Wide listening. hwsim accepts 80 MHz, and then hears only the primary channel.
# radios: 6
install_programs
set_country DE
access_point 1 bakery 2412 100
access_point 2 clinic 5180 100
access_point 3 museum 5200 100
access_point 4 hotel 5220 300
access_point 5 theatre 5240 100
flags=(--interface wlan0 --channels '1,36-48' --intervals '100,300')

# Other programs can see the width only while it lasts, so the log is asked.
is_tuned_wide() {
  (($(logged '80 MHz wide') > 0))
}

configure 'log_level = "debug"'
start_daemon "${flags[@]}"
check "the radio is found to hear only its primary" within 60 status_says '"hears": "primary"'
check "after it was tuned to 80 MHz" is_tuned_wide
check "status says so" prints 'at 80 MHz on 5GHz it hears only the primary channel' beaconwatch status
check "every network is found" lists bakery clinic museum hotel theatre
check "the sweep is clean, and no network is lost" \
  status '.last_sweep.caveats == [] and .lost_networks == 0 and .troubles == []'
stop_daemon

beaconwatchd "${flags[@]}" 2>/run/daemon.log &
# shellcheck disable=SC2034 # stop_daemon reads it.
daemon=$!
check "the result is stored for the adapter" within 4 status_says '"stored": true'
stop_daemon

configure 'log_level = "debug"' '[schedule]' 'wide = false'
start_daemon "${flags[@]}"
within 20 status_says '"sweeps": [1-9]'
check "the config turns it off" equal "$(logged '80 MHz wide') $(status '.radios[0].wide | length')" "0 0"
stop_daemon

check "doctor measures the same" prints 'hears only the primary channel' \
  beaconwatch doctor --test --interface wlan0
