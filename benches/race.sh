# shellcheck shell=bash
# Who first hears 24 hostapd networks on 37 channels, from a cold start on the same virtual radio?
# One tcpdump on that radio times all three scanners. `make race` runs this in the lab.
# radios: 25
# packages: aircrack-ng
rounds=12
round_seconds=50

# MHz and beacon interval, crowded on the usual channels as in a town.
networks=(
  2412:100 2412:100 2412:102 2427:100 2437:100 2437:100 2437:100 2437:200
  2452:100 2462:100 2462:100 2462:100 2472:100 5180:100 5180:100 5180:300
  5200:100 5220:100 5220:100 5240:100 5745:100 5745:100 5785:100 5805:100
)
mapfile -t channels < <(seq 1 13 && seq 36 4 64 && seq 100 4 140 && seq 149 4 165)
mapfile -t frequencies < <(printf '%s\n' "${channels[@]}" | awk '{ print ($1 < 14 ? 2407 : 5000) + 5 * $1 }')
channel_list=$(IFS=, && echo "${channels[*]}")

run_airodump() {
  timeout -k 2 "$1" airodump-ng --background 1 --channel "$channel_list" referee
}

run_kernel() {
  ip link set wlan0 up
  timeout "$1" sh -c "while iw dev wlan0 scan freq ${frequencies[*]} passive; do :; done"
  ip link set wlan0 down
}

run_beaconwatchd() {
  timeout "$1" beaconwatchd --interface wlan0 --channels "$channel_list" --state-dir "$(mktemp -d)"
}

# round SCANNER: for each network, the seconds until it was first heard, or the whole round.
round() {
  local start referee
  iw dev referee set freq 5700 # nobody is there
  tcpdump -Z root --immediate-mode -i referee -w /run/heard 'type mgt subtype beacon' 2>/dev/null &
  referee=$!
  # Virtual access points beacon in step, so each round starts at another phase.
  sleep "2.$((100 + RANDOM % 900))"
  start=$EPOCHREALTIME
  "run_$1" "$round_seconds" &>/dev/null </dev/null
  kill "$referee"
  wait "$referee"
  tcpdump -Z root -ttenr /run/heard 2>/dev/null |
    awk -v start="$start" -v unheard="${#networks[@]}" -v whole="$round_seconds" '
      $1 >= start && match($0, /BSSID:[^ ]+/) && !seen[substr($0, RSTART, RLENGTH)]++ {
        print $1 - start; unheard--
      }
      END { while (unheard-- > 0) print whole }'
}

install_programs
for index in "${!networks[@]}"; do
  network=${networks[index]}
  access_point $((index + 1)) "net$index" "${network%:*}" "${network#*:}"
done
iw phy phy0 interface add referee type monitor
ip link set referee up

RANDOM=1
declare -A mean found
for scanner in airodump kernel beaconwatchd; do
  for ((turn = 0; turn < rounds; turn++)); do round "$scanner"; done >/run/times
  mean[$scanner]=$(awk '{ sum += $1 } END { printf "%.2f", sum / NR }' /run/times)
  found[$scanner]=$(grep -cvx "$round_seconds" /run/times)
  figure "$scanner: heard ${found[$scanner]} of $(wc -l </run/times), after ${mean[$scanner]} s on average"
done

check "beaconwatchd hears every network" equal "${found[beaconwatchd]}" $((rounds * ${#networks[@]}))
for rival in airodump:4 kernel:1.7; do
  lead=$(awk "BEGIN { printf \"%.2f\", ${mean[${rival%:*}]} / ${mean[beaconwatchd]} }")
  check "it is ${rival#*:} times sooner than ${rival%:*}" awk "BEGIN { exit !($lead >= ${rival#*:}) }"
  figure "$lead times"
done
