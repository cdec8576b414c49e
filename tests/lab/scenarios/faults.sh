# shellcheck shell=bash disable=SC2154
# One daemon lives through every fault of a radio. (checks.sh sets $daemon.)
# radios: 3
install_programs

open_air() {
  access_point 1 bakery 2412
  access_point 2 clinic 5180
}

# complains PATTERN COMMAND...: after the command, status names the trouble and the log warns once.
complains() {
  local before
  before=$(logged WARN)
  "${@:2}"
  within 6 status_says "\"trouble\": \"[^\"]*$1" || return
  sleep 2
  equal "$(logged WARN)" $((before + 1)) && prints "$1" grep WARN /run/daemon.log
}

step_clock() {
  date -s "$1" >/dev/null
}

cpu_ticks() {
  awk '{ print $14 + $15 }' "/proc/$daemon/stat"
}

scans_channel() {
  status "any(.channels[]; .freq_mhz == $1)"
}

# Makes each request for the next seconds hang in the kernel, or vanish, as a bad driver would.
disturb_requests() {
  local thread
  thread=$(grep -lx netlink /proc/"$daemon"/task/*/comm | cut -d / -f 5)
  timeout 9 strace -qq -o /dev/null -p "$thread" -e trace=sendto -e "inject=sendto:$1" &
  tracer=$!
}

unplug() {
  close_access_point 1 && close_access_point 2 && rmmod mac80211_hwsim
}

open_air
unplug
touch /run/daemon.log
check "with no radio at the start it says so, once" \
  complains 'wlan0 was not found' start_daemon --interface wlan0 --channels 1,13,36 --intervals 100
first_plug() { plug_in 3 && open_air; }
recovers_from "the radio's first appearance" first_plug
check "it lists both networks" within 5 lists bakery clinic
beaconwatch watch --format json >events.json 2>/dev/null &

check "unplugged, it says so, once" complains 'wlan0 was not found' unplug
ticks=$(cpu_ticks)
sleep 20
check "it waits without spinning" test $(($(cpu_ticks) - ticks)) -lt 200
replug() {
  kill -STOP "$daemon"
  plug_in 3 && ip link set wlan0 name wlx0200 && open_air
  kill -CONT "$daemon"
}
recovers_from "a replug under a new name and index" replug
check "status has the new name" equal "$(status '.radios[0].name')" wlx0200
phy=$(</sys/class/net/wlx0200/phy80211/name)
monitor=bwmon${phy#phy}

switch=$(cat "/sys/class/ieee80211/$phy"/rfkill*/index)
check "blocked, it says so, once" complains "rfkill unblock $switch" rfkill block "$switch"
sleep 20
recovers_from "rfkill's release" rfkill unblock "$switch"

recovers_from "its interface being set down" ip link set "$monitor" down
recovers_from "its interface being deleted" iw dev "$monitor" del

check "channel 13 is scanned in Germany" scans_channel 2472
recovers_from "a regulatory change" iw reg set US
check "the US leaves channel 13 out, with the reason" \
  within 5 status '.radios[0].unusable_channels[] | select(.freq_mhz == 2472) | .reason | test("regulatory")'
iw reg set DE
check "channel 13 comes back with Germany" within 5 scans_channel 2472

check "with a request hung in the kernel, it says so, once" complains 'did not answer' disturb_requests delay_enter=8s
wait "$tracer"
recovers_from "the driver's return" true
disturb_requests retval=64
check "a request that is never answered is named" within 6 status_says 'did not answer'
wait "$tracer"
recovers_from "the answers' return" true

# While it is stopped, more events come than its socket holds, and then the one that matters.
kill -STOP "$daemon"
for _ in {1..300}; do printf 'link set hwsim0 %s\n' up down; done | ip -batch -
overruns=$(awk 'NR > 1 { sum += $9 } END { print sum }' /proc/net/netlink)
ip link set wlx0200 up
kill -CONT "$daemon"
check "the kernel dropped events" test "$overruns" -gt 0
check "it still notices that the radio has come into use" within 5 uses kernel-scan
ip link set wlx0200 down
within 5 uses monitor

for step in '+1 day' '-2 days'; do
  sweeps=$(counter sweeps)
  recovers_from "the wall clock stepping $step" step_clock "$step"
  check "sweeps go on" within 10 exceeds sweeps $((sweeps + 1))
done

check "the subscriber was told of both networks" prints 'bakery.*clinic|clinic.*bakery' cat events.json
check "no network was called lost meanwhile" equal "$(grep -c '"event":"lost"' events.json)" 0
close_access_point 1
check "one that really goes is lost" within 30 grep -q '"event":"lost"' events.json
stop_daemon

start_daemon --interface wlx0200 --channels 36 --intervals 100
within 5 lists clinic
iw dev "$monitor" set freq 2412
check "another program's tuning is named" within 3 grep -q 'another program is tuning' /run/daemon.log
recovers_from "another program's tuning" true
stop_daemon
