# shellcheck shell=bash
# What is on the air in the guest: radios, access points and a station.

# Ends the script early, which fails it.
give_up() {
  echo "cannot go on: $*"
  exit 1
}

# plug_in COUNT: the radios wlan0, wlan1 and so on.
plug_in() {
  modprobe mac80211_hwsim radios="$1" || give_up "no virtual radios"
}

set_country() {
  iw reg set "$1"
  sleep 0.5
}

address_of() {
  printf '02:00:00:00:%02x:00\n' "$1"
}

# access_point RADIO NAME MHZ [INTERVAL [open|wpa2|wpa3 [shown|hidden]]]
access_point() {
  local radio=$1 mhz=$3
  local settings=("interface=wlan$radio" "ssid=$2" "beacon_int=${4:-100}")
  if ((mhz < 5000)); then
    settings+=(hw_mode=g "channel=$(((mhz - 2407) / 5))")
  elif ((mhz < 5950)); then
    settings+=(hw_mode=a "channel=$(((mhz - 5000) / 5))")
  else
    settings+=(hw_mode=a "channel=$(((mhz - 5950) / 5))" op_class=131 ieee80211ax=1 country_code=DE)
  fi
  # On a DFS channel it first listens for radar, for a minute.
  ((mhz < 5260 || mhz > 5720)) || settings+=(country_code=DE ieee80211d=1 ieee80211h=1)
  case ${5:-open} in
  wpa2) settings+=(wpa=2 rsn_pairwise=CCMP wpa_passphrase=laboratory wpa_key_mgmt=WPA-PSK) ;;
  wpa3) settings+=(wpa=2 rsn_pairwise=CCMP sae_password=laboratory wpa_key_mgmt=SAE ieee80211w=2) ;;
  esac
  [[ ${6:-} == hidden ]] && settings+=(ignore_broadcast_ssid=1)
  printf '%s\n' "${settings[@]}" >"/run/hostapd$radio.conf"
  hostapd -B -P "/run/hostapd$radio.pid" "/run/hostapd$radio.conf" >/run/hostapd.log ||
    give_up "$(</run/hostapd.log)"
  within 75 is_connected "wlan$radio" || give_up "$2 does not beacon"
}

close_access_point() {
  local pid
  pid=$(<"/run/hostapd$1.pid")
  kill "$pid"
  within 5 test ! -e "/run/hostapd$1.pid"
}

town() {
  grep -v '^#' /lab/town.txt
}

open_town() {
  local network
  while read -ra network; do
    access_point "${network[@]}"
  done < <(town)
}

# join INTERFACE NAME: connects to a WPA2 network as a user's machine would. wpa_supplicant
# makes its P2P device, as it does by default.
join() {
  printf '%s\n' 'network={' "ssid=\"$2\"" 'psk="laboratory"' '}' >/run/station.conf
  wpa_supplicant -B -i "$1" -c /run/station.conf -P /run/station.pid -f /run/station.log
  within 90 grep -q CTRL-EVENT-CONNECTED /run/station.log || give_up "$1 cannot join $2"
}

leave() {
  kill "$(</run/station.pid)"
  within 5 test ! -e /run/station.pid
  rm /run/station.log
}

# A radio that is moved into another network namespace is as good as unplugged.
unplug_radio() {
  [[ -e /run/netns/away ]] || ip netns add away
  iw phy "phy$1" set netns name away
}

plug_in_radio() {
  ip netns exec away iw phy "phy$1" set netns 1
}

# remote_access_point RADIO ...: like access_point, but out of the sight of managers and the daemon.
# The first one answers pings at 192.0.2.1.
remote_access_point() {
  access_point "$@"
  close_access_point "$1"
  unplug_radio "$1"
  ip netns exec away hostapd -B "/run/hostapd$1.conf" >/dev/null
  [[ ${has_router:-} ]] || ip -n away address add 192.0.2.1/24 dev "wlan$1"
  has_router=yes
}

reaches_router() {
  ping -c 1 -W 1 192.0.2.1
}

is_up() {
  (($(<"/sys/class/net/$1/flags") & 1))
}

is_connected() {
  [[ $(iw dev "$1" info) == *ssid* ]]
}

# Every wireless interface's name, type and state, to compare before and after.
interfaces() {
  local path
  for path in /sys/class/net/*/phy80211; do
    path=${path%/*}
    echo "${path##*/} type $(<"$path/type") up $(($(<"$path/flags") & 1))"
  done
}

# eavesdrop FILE FILTER: records what any radio sends on any channel, until stop_eavesdropping.
eavesdrop() {
  ip link set hwsim0 up
  rm -f /run/eavesdropper.log
  tcpdump -Z root --immediate-mode -s 2048 -i hwsim0 -w "$1" "$2" 2>/run/eavesdropper.log &
  eavesdropper=$!
  within 30 grep -qs listening /run/eavesdropper.log || give_up "tcpdump does not start"
}

stop_eavesdropping() {
  sleep 0.1
  kill "$eavesdropper"
  wait "$eavesdropper"
  grep -q '^0 packets dropped' /run/eavesdropper.log || give_up "tcpdump missed frames"
}

# count_frames FILE [FILTER]
count_frames() {
  tcpdump -Z root --count -r "$@" 2>/dev/null | cut -d ' ' -f 1
}
