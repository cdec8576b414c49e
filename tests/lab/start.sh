# shellcheck shell=bash
# Turns the host's files into a fresh machine, runs /lab/script.sh on it, and powers it off.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8

setting() {
  sed -n "s/^# $1: //p" /lab/script.sh
}

forget_the_host() {
  rm -rf /.dockerenv /usr/sbin/policy-rc.d /etc/{fstab,crypttab} /etc/systemd/system/*.wants \
    /etc/modprobe.d /etc/dpkg/dpkg.cfg.d/* /{etc,var/lib}/beaconwatch
  # A host user who is not root cannot read these, so the guest cannot either.
  if ! cat /etc/shadow &>/dev/null; then
    rm -f /etc/{,g}shadow{,-} /etc/.pwd.lock /var/lib/dpkg/{lock*,triggers/Lock}
    pwconv && grpconv
  fi
}

if (($$ == 1)); then
  ln -s /proc/self/fd /dev/fd
  forget_the_host
  if [[ $(setting init) == systemd ]]; then
    cat >/etc/systemd/system/lab.service <<UNIT
[Service]
Type=oneshot
StandardOutput=tty
ExecStart=/bin/bash /lab/start.sh
UNIT
    # The clock leaps while the guest waits for the host's disk, which would trip these.
    printf '%s\n' '[Manager]' DefaultTimeoutStartSec=infinity >/etc/systemd/system.conf
    sed /^WatchdogSec/d /lib/systemd/system/systemd-journald.service >/etc/systemd/system/systemd-journald.service
    exec /lib/systemd/systemd
  fi
fi

(
  cd /tmp || exit
  # shellcheck source=tests/lab/air.sh
  source /lab/air.sh
  # shellcheck source=tests/lab/checks.sh
  source /lab/checks.sh
  plug_in "$(setting radios)"
  set_country DE
  # shellcheck source=/dev/null
  source /lab/script.sh
  touch /lab/finished
)
sync
busybox poweroff -f
