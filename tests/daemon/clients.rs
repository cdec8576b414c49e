//! The commands that ask the daemon, and the programs that people point at them or at its socket.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, chown};
use std::process::Stdio;

use rustix::process::{Signal, geteuid};
use serde_json::{Value, json};

use crate::site::{Process, Site, assert_failed, eventually};

/// "Harbour Office", on channel 1.
const OFFICE: &str = "02:00:5e:00:00:01";

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn column<'a>(list: &'a Value, field: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[field]).collect()
}

#[test]
fn list_waits_for_a_sweep_then_filters_and_sorts() {
    let site = Site::new();
    let _daemon = site.start();
    let sweeps = || site.json("status")["sweeps"].as_u64().unwrap();
    let before = sweeps();
    let open = site.json("list --wait --security open --sort name --reverse");
    assert!(sweeps() > before);
    assert_eq!(column(&open, "ssid"), ["Library", "Harbour Guest"]);
    assert_eq!(site.json(&format!("show {OFFICE}"))["ssid"], "Harbour Office");
    site.assert_fails("beaconwatch show 02:00:00:00:00:00", 1, "not in the daemon's table");
}

#[test]
fn show_and_history_take_a_name() {
    let site = Site::new();
    let _daemon = site.start();
    eventually("the office is heard", || site.output("beaconwatch list").contains(OFFICE));
    for command in ["show 'Harbour Office'", "show 'harbour office'", "history 'harbour OFFICE'"] {
        assert!(column(&site.json(command), "bssid").contains(&&json!(OFFICE)), "{command}");
    }
    let events = site.json("history Library --events");
    assert_eq!(events[0]["event"], "found");
    assert!(column(&events, "network").iter().all(|network| network["ssid"] == "Library"));
    site.assert_fails("beaconwatch show office", 1, "list --all --name");
    site.assert_fails("beaconwatch history office", 1, "history --name");
}

#[test]
fn show_lists_the_latest_beacons_elements_only_when_asked() {
    let site = Site::new();
    let _daemon = site.start();
    eventually("the office is heard", || site.output("beaconwatch list").contains(OFFICE));
    let shown = site.json(&format!("show {OFFICE} --elements"));
    let first = &shown["elements"][0];
    assert_eq!((&first["name"], &first["hex"]), (&json!("SSID"), &shown["ssid_hex"]));
    let text = site.output(&format!("beaconwatch show {OFFICE} --elements"));
    assert!(text.contains("Supported Rates") && text.contains("8c 12 98 24"), "{text}");
    assert!(site.json(&format!("show {OFFICE}")).get("elements").is_none());
}

#[test]
fn every_output_says_that_it_is_simulated_and_ends_quietly_in_head() {
    let site = Site::new();
    let _daemon = site.start();
    let show = format!("show {OFFICE}");
    let commands = ["list", "list --format csv", "status", "metrics", "history", &show];
    for command in commands.into_iter().chain(["watch", "history --events --format csv"]) {
        let text = site.output(&format!("beaconwatch {command} | head -n 5"));
        assert!(text.contains("simulated"), "{command}: {text}");
        site.output(&format!("beaconwatch {command} | true"));
    }
}

#[test]
fn without_a_daemon_or_without_access_the_way_out_is_named() {
    let site = Site::new();
    for command in
        ["list", "show 02:00:00:00:00:00", "watch", "status", "history", "metrics", "top"]
    {
        site.assert_fails(&format!("beaconwatch {command}"), 1, "systemctl start beaconwatchd");
    }
    let _daemon = site.start();
    site.assert_fails("beaconwatch top", 2, "needs a terminal");

    fs::set_permissions(site.path("socket"), Permissions::from_mode(0o000)).unwrap();
    let mut list = "beaconwatch list".to_owned();
    if geteuid().is_root() {
        chown(site.path("socket"), None, Some(1)).unwrap();
        list = format!("setpriv --bounding-set=-all --inh-caps=-all {list}");
    }
    let group = site.output("stat -c %G socket");
    site.assert_fails(&list, 1, &format!("usermod -aG {} ", group.trim()));
}

#[test]
fn the_socket_has_one_daemon_and_is_gone_when_that_ends() {
    let site = Site::new();
    let mut daemon = site.start();
    assert_eq!(site.output("stat -c %a socket"), "660\n");
    assert_failed(&site.daemon().output().unwrap(), 1, "another daemon");
    assert_eq!(site.json("status")["sensor"], "roof");
    daemon.stop(Signal::KILL);
    site.start().stop(Signal::TERM);
    assert!(!site.path("socket").exists());
}

#[test]
fn watch_fails_when_the_daemon_ends() {
    let site = Site::new();
    let mut daemon = site.start();
    let mut watch = site.shell("beaconwatch watch --format json");
    let mut watch = Process::spawn(watch.stdout(Stdio::piped()).stderr(Stdio::null()));
    let mut lines = BufReader::new(watch.0.stdout.take().unwrap()).lines();
    let first = &json_lines(&lines.next().unwrap().unwrap())[0];
    assert_eq!([&first["event"], &first["snapshot"]], [&json!("found"), &json!(true)]);
    daemon.stop(Signal::TERM);
    assert_eq!(watch.0.wait().unwrap().code(), Some(1));
}

#[test]
fn socat_is_a_client() {
    let site = Site::new();
    let _daemon = site.start();
    let requests = r#"'{"request":"status"}' hello '{"request":"list"}'"#;
    let replies =
        json_lines(&site.output(&format!(r"printf '%s\n' {requests} | socat -t 60 - ./socket")));
    assert_eq!(replies[0]["status"]["sensor"], "roof");
    assert_eq!(replies[1]["error"]["code"], "bad-request");
    assert!(column(&replies[2]["networks"], "bssid").contains(&&json!(OFFICE)));

    let mut socat = site.shell("exec socat -t 60 - ./socket");
    let mut socat = Process::spawn(socat.stdin(Stdio::piped()).stdout(Stdio::piped()));
    writeln!(socat.0.stdin.take().unwrap(), r#"{{"request":"watch"}}"#).unwrap();
    let first = BufReader::new(socat.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(column(&json_lines(&first)[0]["snapshot"], "bssid").contains(&&json!(OFFICE)));
}

#[test]
fn promtool_accepts_the_metrics_whatever_the_names() {
    let site = Site::new();
    site.configure(r#"sensor = 'the "old" \ roof'"#);
    let _daemon = site.start();
    site.output("beaconwatch metrics --networks | tee metrics | promtool check metrics");
    let expected =
        r#"beaconwatch_radio_up{radio="sim0",sensor="the \"old\" \\ roof",simulated="true"} 1"#;
    let metrics = fs::read_to_string(site.path("metrics")).unwrap();
    assert!(metrics.contains(expected) && metrics.contains(r#"ssid="Library""#), "{metrics}");
}

#[test]
fn history_outlives_a_kill_and_admits_the_gap() {
    let site = Site::new();
    let mut daemon = site.start();
    let first_seen = |list: Value| list[0]["first_seen"].clone();
    let office = "history --since yesterday --name office";
    let before = first_seen(site.json(office));
    assert!(before.is_string());
    daemon.stop(Signal::KILL);

    let _daemon = site.start();
    eventually("the second life is on record", || {
        column(&site.json(&format!("history {OFFICE}")), "state") == ["up", "unknown", "up"]
    });
    assert_eq!(first_seen(site.json(office)), before);
    assert_eq!(site.json("history --name office --since now"), json!([]));
    assert_eq!(site.json(&format!("history {OFFICE} --events"))[0]["event"], "found");
}

#[test]
fn a_damaged_history_is_reported_and_the_scan_goes_on() {
    let site = Site::new();
    let file = site.path("state/simulated/history.sqlite");
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(&file, "not a database").unwrap();
    let _daemon = site.start();
    assert!(site.json("status")["troubles"].to_string().contains("damaged"));
    site.assert_fails("beaconwatch history", 1, "move it away");
    assert!(site.output("beaconwatch list").contains(OFFICE));
    assert_eq!(fs::read(&file).unwrap(), b"not a database");

    fs::remove_file(file).unwrap();
    eventually("the trouble is over", || site.json("status")["troubles"] == json!([]));
    assert!(site.output("beaconwatch history").contains(OFFICE));
}
