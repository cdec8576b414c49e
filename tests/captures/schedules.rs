//! Which networks each schedule hears in a capture from the lab, and when.
//!
//! The expectation is worked out here, from tshark's list of the beacons and the dwells of `plan`.

use std::collections::BTreeMap;
use std::process::Command;

use beaconwatch::api::Network;
use beaconwatch::schedule::Plan;

use super::{fixture, replay};

const TOWN: &str = "town.pcap.gz";
const CHANNELS: &str = "1,3,6,11,13,36,40,44,48";
const INTERVALS: &str = "100,102,200,300,1000";

/// For each address, the microseconds from the capture's first frame until it is heard.
type Heard = BTreeMap<String, u64>;

struct Beacon {
    unix_us: u64,
    mhz: u32,
    bssid: String,
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", super::messages(&output));
    String::from_utf8(output.stdout).unwrap()
}

fn beacons() -> Vec<Beacon> {
    let fields = "-T fields -e frame.time_epoch -e radiotap.channel.freq -e wlan.bssid";
    let beacon = |line: &str| {
        let [time, mhz, bssid] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let unix_us = time.replace('.', "").parse::<u64>().unwrap() / 1_000;
        Beacon { unix_us, mhz: mhz.parse().unwrap(), bssid: bssid.to_owned() }
    };
    let mut tshark = Command::new("tshark");
    output(tshark.args(fields.split(' ')).arg("-r").arg(fixture(TOWN)))
        .lines()
        .map(beacon)
        .collect()
}

fn plan(flags: &str) -> Plan {
    let mut command = Command::new(env!("CARGO_BIN_EXE_beaconwatch"));
    let json = output(command.args(["plan", "--format=json"]).args(flags.split(' ')));
    Plan::from_json(json.as_bytes()).unwrap()
}

fn heard_in_replay(flags: &str, beacons: &[Beacon]) -> Heard {
    let json = output(replay(fixture(TOWN), flags).arg("--format=json"));
    let when = |network: Network| {
        (network.bssid.to_string(), network.first_seen.as_microsecond() as u64 - beacons[0].unix_us)
    };
    serde_json::from_str::<Vec<Network>>(&json).unwrap().into_iter().map(when).collect()
}

fn heard_under(plan: &Plan, beacons: &[Beacon]) -> Heard {
    let mut heard = Heard::new();
    for beacon in beacons {
        let at = beacon.unix_us - beacons[0].unix_us;
        let mut dwells = plan.dwells.iter().filter(|dwell| dwell.freq_mhz.0 == beacon.mhz);
        if dwells.any(|dwell| (dwell.start_us.0..dwell.end_us.0).contains(&at)) {
            heard.entry(beacon.bssid.clone()).or_insert(at);
        }
    }
    heard
}

#[test]
fn a_paper_schedule_hears_each_network_at_its_first_beacon_in_a_dwell() {
    let beacons = beacons();
    let mut outcomes = Vec::new();
    for strategy in ["greedy-dtr-swt", "chan-train", "greedy-dtr", "psv"] {
        let flags = format!(
            "--strategy {strategy} --channels {CHANNELS} --intervals {INTERVALS} --switch-us 0 --guard-us 0"
        );
        let expected = heard_under(&plan(&flags), &beacons);
        assert_eq!(expected.len(), 12, "{strategy}");
        assert_eq!(heard_in_replay(&flags, &beacons), expected, "{strategy}");
        outcomes.push(expected);
    }
    assert_ne!(outcomes[0], outcomes[3], "the capture must tell schedules apart");
}

#[test]
fn a_slow_switch_delays_the_sweep_but_hides_no_network() {
    let beacons = beacons();
    for strategy in ["greedy-dtr-swt", "chan-train", "adaptive", "auto"] {
        for switch_us in [5_120, 133_120] {
            let flags = format!(
                "--strategy {strategy} --channels {CHANNELS} --intervals {INTERVALS} \
                 --switch-us {switch_us} --guard-us 3072"
            );
            let heard = heard_in_replay(&flags, &beacons);
            let psv_us = 9 * (switch_us + 3_072 + 1_024_000);
            assert_eq!(heard.len(), 12, "{flags}");
            assert!(
                heard.values().all(|at| (switch_us..3 * psv_us).contains(at)),
                "{flags}: {heard:?}"
            );
        }
    }
}

#[test]
fn only_the_scheduled_channels_are_heard() {
    let heard = heard_in_replay("--strategy chan-train --channels 6,48", &beacons());
    let radios: Vec<_> = heard.keys().map(|bssid| &bssid[12..14]).collect();
    assert_eq!(radios, ["04", "05", "0c"]);
}
