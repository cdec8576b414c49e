//! The daemon as an operator meets it: flags, config, signals, stored plans and recordings.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::net::UnixDatagram;
use std::process::Output;

use beaconwatch::api::ScanState;
use rustix::process::Signal;

use crate::site::{Process, Site, eventually};

const TOWN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/town.pcap.gz");

impl Site {
    fn serve(&self, flags: &str) -> Process {
        let line = format!("exec beaconwatchd --config config --state-dir state {flags} 2>log");
        Process::spawn(&mut self.shell(&line))
    }

    /// Writes the town to the FIFO `air`, and keeps that open.
    fn open_air(&self) -> File {
        self.output(&format!("mergecap -w town.pcapng {TOWN}"));
        let mut air = File::create(self.path("air")).unwrap();
        air.write_all(&fs::read(self.path("town.pcapng")).unwrap()).unwrap();
        air
    }

    /// The exit code, and the one line on standard error.
    fn refusal(&self, line: &str) -> (i32, String) {
        let Output { status, stdout, stderr } = self.shell(line).output().unwrap();
        let message = String::from_utf8(stderr).unwrap();
        assert_eq!((stdout.len(), message.lines().count()), (0, 1), "{line}: {message}");
        (status.code().unwrap(), message)
    }
}

#[test]
fn check_only_validates() {
    let site = Site::new();
    site.output("beaconwatchd --check --config config");
    assert!(!site.path("socket").exists());

    site.configure("strategy = 'psv'\nintervalls = 100\n");
    let (code, message) = site.refusal("beaconwatchd --check --config config");
    assert!(
        code == 2 && message.contains("config:2:") && message.contains("`intervals`?"),
        "{message}"
    );

    site.configure("strategy = 'opt-b2'");
    assert_eq!(site.refusal("beaconwatchd --check --config config").0, 2);
    site.output("beaconwatchd --check --config config --intervals 100,300");
    assert_eq!(site.refusal("beaconwatchd --check --config absent").0, 2);
}

#[test]
fn a_file_that_is_no_capture_is_refused() {
    let site = Site::new();
    let (code, message) = site.refusal("beaconwatchd --config config --replay config");
    assert!(code == 1 && message.contains("capture"), "{message}");
}

#[test]
fn reload_keeps_the_table_and_survives_a_bad_file() {
    let site = Site::new();
    site.configure("channels = 1\nintervals = 100");
    let daemon = site.serve("--simulate");
    site.status_when("channel 1 is swept", |status| status.sweeps > 0);
    let before = site.client().unwrap().networks().unwrap();
    assert!(before.len() >= 2);

    site.configure("channels = [11, 36]\nintervals = 100\nsensor = 'mast'");
    daemon.signal(Signal::HUP);
    let status =
        site.status_when("the new channels are in force", |status| status.channels.len() == 2);
    assert_eq!(status.sensor, "mast");
    for old in before {
        let kept = site.client().unwrap().network(old.bssid).unwrap().unwrap();
        assert_eq!(kept.first_seen, old.first_seen);
    }

    site.configure("channels = 999");
    daemon.signal(Signal::HUP);
    let status = site.status_when("the mistake is reported", |status| !status.troubles.is_empty());
    assert!(status.troubles[0].contains("config:1:"), "{:?}", status.troubles);
    assert_eq!((status.state, status.channels.len()), (ScanState::Scanning, 2));
}

#[test]
fn a_reloaded_state_dir_moves_nothing_until_a_restart() {
    let site = Site::new();
    site.configure("state_dir = 'old'");
    site.output("mkfifo air");
    let line = "exec beaconwatchd --config config --replay air 2>log";
    let daemon = Process::spawn(&mut site.shell(line));
    let mut air = site.open_air();
    site.status_when("the replay has begun", |status| status.networks > 0);

    site.configure("state_dir = 'new'\nrecording.enabled = true");
    daemon.signal(Signal::HUP);
    site.status_when("a restart is asked for", |status| {
        status.troubles.concat().contains("`state_dir` needs a restart")
    });
    air.write_all(&fs::read(site.path("town.pcapng")).unwrap()).unwrap();
    eventually("frames are recorded", || site.path("old/recordings").exists());
    assert!(!site.path("new").exists());
}

#[test]
fn sigterm_stops_a_replay_of_a_quiet_fifo() {
    for flags in ["", "--strategy psv --channels 1 --intervals 100"] {
        for has_writer in [false, true] {
            let site = Site::new();
            site.output("mkfifo air");
            let mut daemon = site.serve(&format!("--replay air {flags}"));
            let _air = has_writer.then(|| site.open_air());
            if has_writer {
                site.status_when("the replay has begun", |status| status.networks > 0);
            }
            eventually("SIGTERM is caught", || daemon.catches(Signal::TERM));
            daemon.signal(Signal::TERM);
            eventually("the daemon has ended", || daemon.0.try_wait().unwrap().is_some());
            assert!(daemon.0.wait().unwrap().success(), "{flags}, writer: {has_writer}");
        }
    }
}

#[test]
fn a_last_flush_that_fails_is_a_failure() {
    let site = Site::new();
    fs::write(site.path("state"), "not a directory").unwrap();
    let mut daemon = site.serve("--simulate --channels 1 --intervals 100");
    site.status_when("a network is heard", |status| status.networks > 0);
    daemon.signal(Signal::TERM);
    assert_eq!(daemon.0.wait().unwrap().code(), Some(1));
    assert!(fs::read_to_string(site.path("log")).unwrap().contains("last flush is not stored"));
}

#[test]
fn turning_learning_off_and_on_keeps_the_stored_priors() {
    let site = Site::new();
    let priors = || {
        let file = rusqlite::Connection::open(site.path("state/simulated/history.sqlite")).unwrap();
        file.query_row("SELECT json FROM notes", [], |row| row.get::<_, String>(0)).unwrap()
    };
    site.start().stop(Signal::TERM);
    assert!(priors().contains("2412"));

    site.configure("schedule.learn = false");
    let mut daemon = site.serve("--simulate --channels 2 --intervals 100");
    site.status_when("it scans", |status| status.sweeps > 0);
    site.configure("sensor = 'learning'");
    daemon.signal(Signal::HUP);
    site.status_when("it is reloaded", |status| status.sensor == "learning");
    daemon.stop(Signal::TERM);
    assert!(priors().contains("2412"));
}

#[test]
fn the_log_level_comes_from_the_flag_then_rust_log_then_the_reloaded_config() {
    for (flag, variable, reloaded, is_logged) in [
        ("", "", "info", true),
        ("", "", "warn", false),
        ("", "info", "warn", true),
        ("", "beaconwatch=loud", "info", true),
        ("--log-level warn", "info", "info", false),
    ] {
        let site = Site::new();
        site.configure("log_level = 'off'");
        let line = format!("exec beaconwatchd --config config --replay {TOWN} {flag} 2>log");
        let mut daemon = Process::spawn(site.shell(&line).env("RUST_LOG", variable));
        site.status_when("it serves", |_| true);
        site.configure(&format!("log_level = '{reloaded}'\nsensor = 'reloaded'"));
        daemon.signal(Signal::HUP);
        site.status_when("it is reloaded", |status| status.sensor == "reloaded");
        daemon.stop(Signal::TERM);
        let log = fs::read_to_string(site.path("log")).unwrap();
        assert_eq!(log.contains("config is reloaded"), is_logged, "{flag} {variable}: {log}");
    }
}

#[test]
fn a_stored_plan_runs_only_where_it_fits() {
    let site = Site::new();
    site.output("beaconwatch plan --strategy genopt --channels 1,6 --intervals 100,200,300 --format json >plan");
    let (code, message) =
        site.refusal("beaconwatchd --check --config config --plan plan --channels 1,6,11");
    assert!(code == 2 && message.contains("2462"), "{message}");

    let _daemon = site.serve("--simulate --plan plan");
    let status = site.status_when("the plan has been played", |status| status.sweeps > 0);
    assert_eq!((status.strategy.as_str(), status.channels.len()), ("genopt", 2));
    assert!(status.networks >= 5, "{status:?}");
}

#[test]
fn a_replay_is_served_after_its_end_and_its_recording_replays_the_same() {
    let site = Site::new();
    site.configure("[recording]\nenabled = true");
    // Far more frames than the recording's queue holds.
    site.output(&format!("mergecap -w long.pcapng {}", [TOWN; 10].join(" ")));
    let mut daemon = site.serve("--replay long.pcapng");
    let status =
        site.status_when("the capture has ended", |status| status.state == ScanState::Finished);
    assert_eq!((status.networks, status.troubles), (12, Vec::new()));
    let mut served = site.json("list");
    daemon.stop(Signal::TERM);

    // Only the daemon has an inventory.
    for network in served.as_array_mut().unwrap() {
        assert_eq!(network["role"].take(), "unknown");
    }
    assert_eq!(served, site.json("replay long.pcapng"));
    assert_eq!(served, site.json("replay state/recordings/*"));
}

#[test]
fn a_limit_on_the_size_of_files_is_a_trouble_and_does_not_end_the_daemon() {
    let site = Site::new();
    site.configure("[recording]\nenabled = true\n[history]\nflush_seconds = 1");
    for (source, says) in
        [(format!("--replay {TOWN}"), "ulimit -f"), ("--simulate".into(), "cannot keep history")]
    {
        let line = format!(
            "ulimit -f 8; exec beaconwatchd --config config --state-dir state {source} 2>log"
        );
        let _daemon = Process::spawn(&mut site.shell(&line));
        site.status_when(says, |status| status.troubles.concat().contains(says));
    }
}

#[test]
fn a_replay_follows_the_strategy_in_the_config() {
    let site = Site::new();
    site.configure("strategy = 'psv'\nchannels = 1");
    let _daemon = site.serve(&format!("--replay {TOWN}"));
    let status =
        site.status_when("the capture has ended", |status| status.state == ScanState::Finished);
    assert_eq!(status.networks, 2);
}

#[test]
fn the_service_manager_hears_of_readiness_status_and_life() {
    let site = Site::new();
    let manager = UnixDatagram::bind(site.path("notify")).unwrap();
    manager.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
    let mut command = site.shell("exec beaconwatchd --config config --simulate 2>log");
    let _daemon = Process::spawn(command.env("NOTIFY_SOCKET", site.path("notify")));
    let messages = [(); 3].map(|()| {
        let mut message = [0; 512];
        let length = manager.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length]).trim().to_owned()
    });
    assert_eq!([&messages[0], &messages[2]], ["READY=1", "WATCHDOG=1"]);
    assert!(messages[1].starts_with("STATUS="), "{messages:?}");
}

#[test]
fn scan_makes_one_sweep_without_a_daemon() {
    let networks =
        Site::new().json("scan --simulate --channels 36 --intervals 100 --source beacon");
    let networks = networks.as_array().unwrap();
    assert_eq!(networks.len(), 2);
    assert!(
        networks.iter().all(|network| network["simulated"] == true && network["channel"] == 36)
    );
}

#[test]
fn scan_names_a_channel_that_it_had_to_leave_out() {
    let notes =
        Site::new().output("beaconwatch scan --simulate --channels 1,14 --intervals 100 2>&1");
    assert!(
        notes.contains("on this channel") && notes.contains("left out 14 on 2.4GHz"),
        "{notes}"
    );
}

#[test]
fn scan_logs_only_when_rust_log_asks() {
    let scan = "beaconwatch scan --simulate --channels 1 --intervals 100 2>&1";
    assert!(Site::new().output(&format!("RUST_LOG=info {scan}")).contains(" INFO "));
    assert!(!Site::new().output(&format!("RUST_LOG= {scan}")).contains(" INFO "));
}
