# shellcheck shell=bash
# How a script in the guest runs the programs and judges them.

# check CLAIM COMMAND...: the claim holds if the command succeeds. A failure shows the evidence.
check() {
  local claim=$1
  shift
  if "$@" &>/run/evidence; then
    echo "ok    $claim"
  else
    echo "FAIL  $claim"
    { echo "\$ $*" && cat /run/evidence && tail -n 12 /run/daemon.log 2>/dev/null; } | sed 's/^/        /'
  fi
}

skip() {
  echo "skip  $1: $2"
}

figure() {
  echo "      $*"
}

millis() {
  local seconds _
  read -r seconds _ </proc/uptime
  echo "${seconds/./}0"
}

# within SECONDS COMMAND...: the command comes to succeed, tried less often as time passes:
# the guest idles for free, but each try costs the host.
within() {
  local deadline=$(($(millis) + $1 * 1000)) tenths=1
  until "${@:2}" &>/run/attempt; do
    if (($(millis) > deadline)); then
      cat /run/attempt
      return 1
    fi
    sleep "0.$tenths"
    ((tenths == 6)) || tenths=$((tenths + 1))
  done
}

equal() {
  [[ $1 == "$2" ]] || diff <(echo "$1") <(echo "$2")
}

# prints PATTERN COMMAND...: the output, on either stream, matches the extended regular expression.
prints() {
  local pattern=$1 output
  shift
  output=$("$@" 2>&1)
  echo "$output"
  [[ $output =~ $pattern ]]
}

# exits CODE PATTERN COMMAND...: with that code, and one matching line on standard error.
exits() {
  local code=$1 pattern=$2 message
  shift 2
  message=$(timeout 20 "$@" 2>&1 >/dev/null)
  equal "$?" "$code" && prints "$pattern" echo "$message" && [[ $message != *$'\n'* ]]
}

as_user() {
  setpriv --reuid "$1" --regid "$(id -g "$1")" --init-groups "${@:2}"
}

# hand_back FILE...: copies files to the host's directory. The clock may leap meanwhile.
hand_back() {
  modprobe -a 9pnet_virtio 9p
  mount -t 9p -o trans=virtio,msize=262144 lab /mnt -m && cp "$@" /mnt && umount /mnt
}

install_programs() {
  ln -f /lab/beaconwatch{,d} /usr/bin
}

install_service() {
  install_programs
  cp /lab/beaconwatchd.service /etc/systemd/system
  systemd-sysusers /lab/beaconwatch.sysusers 2>/dev/null
  systemctl daemon-reload
}

# The guest has no sudo, and runs as root.
sudo() {
  "$@"
}

# follow TEXT: runs the first command that the text quotes for sudo.
follow() {
  echo "$1"
  [[ $1 =~ \`(sudo\ [^\`]*)\` ]] && eval "${BASH_REMATCH[1]}"
}

# follow_setting TEXT: makes the first setting that the text quotes the whole config.
follow_setting() {
  echo "$1"
  [[ $1 =~ \`([a-z_]+\ =\ [^\`]*)\`\ under\ (\[[a-z]+\]) ]] && configure "${BASH_REMATCH[2]}" "${BASH_REMATCH[1]}"
}

# finding CHECK RADIO [AS...]: the level and the fix of doctor's finding.
finding() {
  "${@:3}" beaconwatch doctor --format json 2>/dev/null |
    jq -r ".findings[] | select(.check == \"$1\" and (.radio // \"\") == \"$2\") | \"\(.level): \(.fix)\""
}

# follow_doctor CHECK RADIO [AS...]: runs doctor's fix, after which the finding must be in order.
follow_doctor() {
  local fix
  fix=$(finding "$@")
  fix=${fix/COUNTRY_CODE/DE}
  echo "$fix" && [[ $fix == *': sudo '* ]] && eval "${fix#*: }" && within 5 is_in_order "$@"
}

is_in_order() {
  equal "$(finding "$@")" 'ok: null'
}

# configure LINE...: replaces the config file that the daemon reads by default.
configure() {
  mkdir -p /etc/beaconwatch
  printf '%s\n' "$@" >/etc/beaconwatch/config.toml
}

# start_daemon FLAG...: runs the daemon without systemd, as $daemon, with no history to recall.
start_daemon() {
  rm -rf /var/lib/beaconwatch
  beaconwatchd "$@" 2>/run/daemon.log &
  daemon=$!
  within 10 beaconwatch status >/dev/null || give_up "no daemon: $(</run/daemon.log)"
}

# stop_daemon [SIGNAL]
stop_daemon() {
  kill -"${1:-TERM}" "$daemon"
  wait "$daemon" 2>/dev/null
}

# status FILTER and networks FILTER put the daemon's answer through jq. The functions after them
# match the text instead, which halves the cost of each try of `within`.
status() {
  beaconwatch status --format json | jq -er "$1"
}

networks() {
  beaconwatch list --format json | jq -er "$1"
}

status_says() {
  prints "$1" beaconwatch status --format json
}

uses() {
  status_says "\"method\": \"$1\""
}

# scans_on INTERFACE METHOD
scans_on() {
  status_says "\"name\": \"$1\"" && uses "$2"
}

method_note() {
  status '.radios[0].method_note'
}

# takes_at_most SECONDS CLAIM COMMAND...: checks that the command comes to succeed, and says when.
takes_at_most() {
  local start
  start=$(millis)
  check "$2 within $1 s" within "$1" "${@:3}"
  figure "after $(($(millis) - start)) ms"
}

# lists NAME...
lists() {
  local name list
  list=$(beaconwatch list --format json)
  for name; do
    prints "\"ssid\": \"$name\"" echo "$list" || return
  done
}

# counter NAME: the first number of that name in the status.
counter() {
  status_says "\"$1\": ([0-9]+)" >/dev/null && echo "${BASH_REMATCH[1]}"
}

exceeds() {
  (($(counter "$1") > $2))
}

# Whether the daemon is scanning, and has accepted more frames than this.
hears_more_than() {
  status_says '"state": "scanning"' && exceeds accepted "$1"
}

# recovers_from WHAT COMMAND...: checks that fresh frames come within 5 s of the command's start.
recovers_from() {
  local start took_ms
  start=$(millis)
  "${@:2}"
  sleep 0.1 # for frames that were heard before it
  within 10 hears_more_than "$(counter accepted)" >/dev/null
  took_ms=$(($(millis) - start))
  check "it hears again within 5 s of $1" test "$took_ms" -le 5000
  figure "after $took_ms ms"
}

# How many lines of the daemon's log match.
logged() {
  grep -cE "$1" /run/daemon.log
}
