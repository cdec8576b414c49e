//! From `own` through the config to `check`, the metrics and `list`.

use beaconwatch::api::{EventKind, Update};
use rustix::process::Signal;

use crate::site::{Site, assert_failed, eventually};

/// Waits until `check` exits with this code and prints this text.
fn expect_check(site: &Site, code: i32, text: &str) {
    eventually(text, || {
        let output = site.shell("beaconwatch check").output().unwrap();
        output.status.code() == Some(code) && String::from_utf8_lossy(&output.stdout).contains(text)
    });
}

#[test]
fn the_block_from_own_passes_check_until_the_air_differs_from_it() {
    let site = Site::new();
    expect_check(&site, 3, "WIFI UNKNOWN - no daemon");
    site.assert_fails("beaconwatch check --no-such-flag", 3, "unexpected argument");
    let daemon = site.start();
    expect_check(&site, 3, "lists no own network");
    site.assert_fails("beaconwatch own Nowhere", 1, "is not on the air");

    eventually("its beacon", || site.output("beaconwatch list").contains("Harbour Guest"));
    let block = site.output("beaconwatch own 'Harbour Guest'");
    site.configure(&block);
    daemon.signal(Signal::HUP);
    expect_check(&site, 0, "WIFI OK - simulated: 1 of 1 own networks up | up=1;");

    site.configure(&block.replace(r#"["open"]"#, r#"["wpa3"]"#));
    daemon.signal(Signal::HUP);
    expect_check(&site, 2, "security from wpa3 to open");
    site.output("beaconwatch metrics | promtool check metrics");
    let metrics = site.output("beaconwatch metrics");
    let series = r#"beaconwatch_own_warnings{warning="security-downgrade","#;
    assert!(
        metrics.lines().any(|line| line.starts_with(series) && line.ends_with(" 1")),
        "{metrics}"
    );
}

#[test]
fn an_alias_shows_in_list_and_show() {
    let site = Site::new();
    site.configure("[access_points]\n'02:00:5e:00:00:02' = 'Front desk'");
    let _daemon = site.start();
    let list = || site.output("beaconwatch list --group access-point");
    eventually("the alias", || list().lines().any(|line| line.starts_with("Front desk")));
    assert_eq!(site.json("show 02:00:5e:00:00:02")["access_point"], "Front desk");
}

/// The built-in air has this name on another BSSID.
const LIBRARY: &str = "[[inventory]]\nname = 'Library'\nbssids = ['02:00:5e:00:00:ff']\n";

#[test]
fn a_twin_is_told_once_across_a_restart_and_ends_when_own_saves_it() {
    let site = Site::new();
    site.configure(LIBRARY);
    let mut daemon = site.start();
    let warned = || site.status_when("the twin", |status| !status.warnings.is_empty()).warnings;
    let twin = warned().remove(0);
    daemon.stop(Signal::TERM);
    let daemon = site.start();
    assert_eq!((warned().len(), warned()[0].since), (1, twin.since));

    let updates = site.client().unwrap().watch().unwrap().map(Result::unwrap);
    let mut events = updates.filter_map(|update| match update {
        Update::Event(event) => Some(event).filter(|event| event.warning.is_some()),
        _ => None,
    });
    let first = events.next().unwrap();
    assert_eq!((first.ongoing, first.time, first.network.bssid), (true, twin.since, twin.bssid));

    let (bssid, config) = (twin.bssid, site.path("config"));
    eventually("its beacon", || site.output("beaconwatch list").contains(&bssid.to_string()));
    let save =
        format!("beaconwatch own {bssid} --alias Attic --save --config {}", config.display());
    eventually("the edit", || site.shell(&save).output().unwrap().status.success());
    daemon.signal(Signal::HUP);
    let end = events.next().unwrap();
    assert_eq!((end.kind, end.since), (EventKind::WarningOver, Some(twin.since)));
    let network = site.json(&format!("show {bssid}"));
    assert_eq!([&network["role"], &network["alias"]], ["ours", "Attic"]);
    eventually("both events in the history", || {
        let stored = site.json("history --events");
        let warnings = stored.as_array().unwrap().iter().filter(|event| !event["since"].is_null());
        warnings.map(|event| &event["event"]).eq(["warning", "warning-over"])
    });
}

#[test]
fn a_mistake_that_the_last_release_accepted_fails_the_check_but_stops_no_daemon() {
    let site = Site::new();
    site.configure("[own_networks.'02:00:5E:00:00:01']\n[own_networks.'02:00:5e:00:00:01']");
    assert_failed(&site.daemon().arg("--check").output().unwrap(), 2, "twice");
    let _daemon = site.start();
    site.status_when("the trouble", |status| status.troubles.concat().contains("twice"));
}

#[test]
fn check_gives_up_on_a_frozen_daemon_in_time() {
    let site = Site::new();
    let daemon = site.start();
    assert!(site.output("beaconwatch check -vv || true").contains("\nlast sweep: "));
    assert!(site.output("beaconwatch check -V").contains(env!("CARGO_PKG_VERSION")));
    daemon.signal(Signal::STOP);
    let output = site.output("beaconwatch check -t 1; echo $?");
    assert_eq!(output, "WIFI UNKNOWN - the daemon did not answer within 1 s\n3\n");
}
