#!/usr/bin/env bash
# hoppers.sh PROGRAMS: prints the tables under "The first sweep" in docs/internals/performance.md.
set -euo pipefail
export LC_ALL=C
beaconwatch=${1:?usage: hoppers.sh PROGRAMS}/beaconwatch

flat=1-13,36-140,149-165
town=1-13:1,36-140:0.5,149-165:0.5,1:14,6:14,11:14,36:9,40:3,44:5,48:3
town+=,52:2,100:2,149:5,153:2,157:3,161:2
# On 6 GHz, the preferred scanning channels are ten times as likely as the others.
six_ghz=6GHz:0.05$(printf ',%s:0.5' {5975..7095..80})
usual=100:90,102:4,200:3,300:2,1000:1

lossless=() with_loss=()

# row NAME CHANNELS INTERVALS [SWITCH_TU [GUARD_TU [RADIOS]]]
row() {
  local figures
  read -ra figures < <("$beaconwatch" compare --channels "$2" --intervals "$3" --format json \
    --switch-us $((${4:-5} * 1024)) --guard-us $((${5:-3} * 1024)) --radios "${6:-1}" --time-limit 0 |
    jq -r '(.contenders | INDEX(.name)) as $by_name
      | def leads(time): ($by_name["hop-\(111, 200, 250)ms"] | time) / ($by_name.adaptive | time);
      $by_name.adaptive as $own
      | [$own.emdt_us / 1e6, $own.emdt_us / .lower_bound_us, leads(.emdt_us),
         $own.with_loss.p80_us / 1e6, leads(.with_loss.p80_us)] | @tsv')
  lossless+=("$(printf '| %s | %.2f s | %.3f | %.2f | %.2f | %.2f |' "$1" "${figures[@]:0:5}")")
  with_loss+=("$(printf '| %s | %.2f s | %.2f | %.2f | %.2f |' "$1" "${figures[@]:5}")")
}

row 'Town' "$town" $usual
row 'Town, a switch of 130 TU' "$town" $usual 130
row 'Town and 6 GHz, 96 channels' "$town,$six_ghz" $usual
row 'Town, three radios' "$town" $usual 5 3 3
row "Flat, the town's intervals" $flat $usual
row 'Flat, {100}' $flat 100
row 'Flat, {100, 200, 400}' $flat 100,200,400
row 'Flat, {100, 200, 300, 600}' $flat 100,200,300,600
row 'Flat, {100, 102, 250}' $flat 100,102,250
row 'Flat, {100, 200, 400}, no switch or guard' $flat 100,200,400 0 0

echo '| Scenario, with no loss | Mean discovery | Over the bound | 111 ms | 200 ms | 250 ms |'
printf '%s\n' '|---|--:|--:|--:|--:|--:|' "${lossless[@]}" ''
echo '| Scenario, with loss | Time to 80% | 111 ms | 200 ms | 250 ms |'
printf '%s\n' '|---|--:|--:|--:|--:|' "${with_loss[@]}"
