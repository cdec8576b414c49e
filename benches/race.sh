# shellcheck shell=bash
# Who first hears a town of 24 hostapd networks on 37 channels, from a cold start on the same virtual radio?
# One tcpdump on that radio times all three scanners. `make race` runs this in the lab.
# radios: 25
# packages: aircrack-ng
towns=5
rounds=3
networks=24
round_seconds=50

# How likely a channel or interval is in a town. Any other channel has 2 on 2.4 GHz, and 1 on 5 GHz.
declare -A channel_weights=(
  [1]=28 [6]=28 [11]=28 [36]=18 [40]=6 [44]=10 [48]=6 [52]=4 [100]=4 [149]=10 [153]=4 [157]=6 [161]=4
)
intervals=(100:90 102:4 200:3 300:2 1000:1)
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
    awk -v start="$start" -v unheard="$networks" -v whole="$round_seconds" '
      $1 >= start && match($0, /BSSID:[^ ]+/) && !seen[substr($0, RSTART, RLENGTH)]++ {
        print $1 - start; unheard--
      }
      END { while (unheard-- > 0) print whole }'
}

# draw VALUE:WEIGHT...: one value for each network, in proportion to the weights and in random order.
draw() {
  printf '%s\n' "$@" | awk -F : -v seed="$RANDOM" -v count="$networks" '
    { value[NR] = $1; edge[NR] = total += $2 }
    END {
      srand(seed); shift = rand(); at = 1
      for (n = 0; n < count; n++) {
        while (edge[at] <= (n + shift) / count * total) at++
        print rand(), value[at]
      }
    }' | sort | cut -d ' ' -f 2
}

open_random_town() {
  local index weighted=() mhz tu
  for index in "${!channels[@]}"; do
    weighted+=("${frequencies[index]}:${channel_weights[${channels[index]}]:-$((channels[index] < 14 ? 2 : 1))}")
  done
  draw "${weighted[@]}" >/run/mhz
  draw "${intervals[@]}" >/run/tu
  index=0
  while read -r mhz tu; do
    index=$((index + 1))
    access_point "$index" "net$index" "$mhz" "$tu"
  done < <(paste /run/mhz /run/tu)
}

# spread FILE: the median of its numbers, then the least and the greatest.
spread() {
  sort -g "$1" | awk '{ all[NR] = $1 } END { printf "%.2f (%.2f to %.2f)", all[(NR + 1) / 2], all[1], all[NR] }'
}

install_programs
iw phy phy0 interface add referee type monitor
ip link set referee up

RANDOM=1
for ((town = 0; town < towns; town++)); do
  open_random_town
  # airodump-ng runs in between, so that the kernel's results have expired when beaconwatchd starts.
  for scanner in kernel airodump beaconwatchd; do
    for ((turn = 0; turn < rounds; turn++)); do round "$scanner"; done >/run/times
    awk '{ sum += $1 } END { print sum / NR }' /run/times >>"/run/$scanner.means"
    cat /run/times >>"/run/$scanner.times"
  done
  for ((radio = 1; radio <= networks; radio++)); do close_access_point "$radio"; done
done

for scanner in airodump kernel beaconwatchd; do
  found=$(grep -cvx "$round_seconds" "/run/$scanner.times")
  figure "$scanner: heard $found of $((towns * rounds * networks)), after $(spread "/run/$scanner.means") s"
done
check "beaconwatchd hears every network" equal "$found" $((towns * rounds * networks))
for rival in airodump:4 kernel:1.7; do
  paste "/run/${rival%:*}.means" /run/beaconwatchd.means | awk '{ print $1 / $2 }' >/run/leads
  lead=$(spread /run/leads)
  check "in the median town it is ${rival#*:} times sooner than ${rival%:*}" \
    awk "BEGIN { exit !(${lead%% *} >= ${rival#*:}) }"
  figure "$lead times"
done
