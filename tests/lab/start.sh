# shellcheck shell=bash
# Runs /lab/script.sh in the guest, and powers it off.
export HOME=/root LANG=C.UTF-8

(
  cd /tmp || exit
  # shellcheck source=tests/lab/air.sh
  source /lab/air.sh
  # shellcheck source=tests/lab/checks.sh
  source /lab/checks.sh
  plug_in "$(sed -n 's/^# radios: //p' /lab/script.sh)"
  set_country DE
  # shellcheck source=/dev/null
  source /lab/script.sh
  echo 'lab: finished'
)
sleep 1 # for the console to catch up
echo o >/proc/sysrq-trigger
sleep 60
