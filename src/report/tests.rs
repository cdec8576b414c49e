//! The rules, each alone. `tests/daemon/report.rs` runs a whole week through the history.

use std::io::Cursor;

use capture::Reader;
use capture::samples::timed_pcap;
use dot11::build::Beacon;
use jiff::Timestamp;
use model::samples::{bssid, event, network};
use model::{Configuration, DatedConfiguration, Event, EventKind, Frequency, ListeningLog, Period};
use model::{SilentSensor, Stretch, Warning, build};
use serde_json::json;
use warnings::Inventory;

use crate::Report;
use crate::changes::{changes, drop_glitches};
use crate::hearing::Hearing;
use crate::incidents::Incidents;
use crate::listening::{GapReason, Listening};
use crate::report::Summary;

fn at(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap()
}

fn stretch(start: i64, end: i64) -> Stretch {
    Stretch { start: at(start), end: at(end) }
}

fn of_beacons(beacons: impl Iterator<Item = (i64, Beacon)>) -> Report {
    let file = timed_pcap(127, beacons.map(|(second, beacon)| (at(second), beacon.bytes())));
    let reader = Reader::of_streams(vec![(String::new(), Box::new(Cursor::new(file)))]).unwrap();
    Report::of_captures(reader, Period::default(), &Inventory::default()).unwrap()
}

fn numbers(networks: &[Summary]) -> Vec<u8> {
    networks.iter().map(|network| network.bssid.0[5]).collect()
}

#[test]
fn each_gap_has_its_reason_and_deaf_time_is_not_listening() {
    let log = ListeningLog {
        history_begins: Some(at(100)),
        runs: vec![stretch(0, 400), stretch(500, 999)],
        deaf: vec![stretch(600, 700)],
        silent_sensors: vec![SilentSensor { sensor: "attic".into(), during: stretch(800, 2000) }],
        ..ListeningLog::default()
    };
    let listening = Listening::of(log, stretch(50, 1000));
    let gaps: Vec<_> = listening.gaps.iter().map(|gap| (gap.reason, gap.during)).collect();
    let expected = [
        (GapReason::BeforeHistory, stretch(50, 100)),
        (GapReason::NotListening, stretch(400, 500)),
        (GapReason::Deaf, stretch(600, 700)),
        (GapReason::SensorSilent, stretch(800, 1000)),
    ];
    assert_eq!((gaps, listening.listened_s), (expected.to_vec(), 699.0));
}

#[test]
fn a_channel_is_not_listened_to_while_the_sweeps_leave_it_out() {
    let series = |channels, first, last| {
        json!({"channels_mhz": channels, "intervals_tu": [100], "caveats": [], "count": 9,
               "first": at(first), "last": at(last), "longest_us": 1})
    };
    let sweeps = json!([series(json!([2412, 2437]), 0, 400), series(json!([2412]), 400, 1000)]);
    let sweeps = serde_json::from_value(sweeps).unwrap();
    let hearing = Hearing::of_log(&ListeningLog {
        runs: vec![stretch(0, 1000)],
        sweeps,
        ..Default::default()
    });
    assert_eq!(
        [2412, 2437, 2462].map(|mhz| hearing.on(Some(Frequency(mhz))).seconds()),
        [1000.0, 400.0, 0.0]
    );
}

#[test]
fn a_glitch_and_a_revealed_name_are_no_changes_and_daily_channels_are_one() {
    let plain = Configuration::from(&network(0));
    let on_channel = |channel| Configuration { channel: Some(channel), ..plain.clone() };
    let timeline = [
        (0, Configuration { ssid: None, ..plain.clone() }),
        (10, plain.clone()),
        (20, Configuration { wps: Some(true), ..plain.clone() }),
        (21, plain.clone()),
        (100, on_channel(6)),
        (200, on_channel(11)),
        (300, on_channel(6)),
    ];
    let mut timeline = timeline
        .map(|(second, configuration)| DatedConfiguration { time: at(second), configuration })
        .to_vec();
    drop_glitches(&mut timeline);
    let fields = [json!({"field": "channel", "old": 11, "new": 6})];
    let expected = json!([{"time": at(300), "network": 0, "fields": fields, "times": 3}]);
    assert_eq!(json!(changes(&0, &timeline, at(0))), expected);
}

#[test]
fn an_incident_counts_if_it_overlaps_the_period_even_from_an_older_release() {
    let mut incidents = Incidents::default();
    for (number, kind, warning, second, since) in [
        (0, EventKind::Warning, Warning::NetworkDown, 10, None),
        (0, EventKind::Warning, Warning::NetworkBack, 20, None),
        (0, EventKind::Warning, Warning::NetworkDown, 30, None),
        (1, EventKind::Warning, Warning::UnexpectedBssid, 40, None),
        (0, EventKind::Warning, Warning::NetworkBack, 150, None),
        (2, EventKind::WarningOver, Warning::ClonedAddress, 160, Some(5)),
    ] {
        let (warning, time, since) = (Some(warning), at(second), since.map(at));
        incidents.add(build!(Event { warning, time, since, ..event(kind, network(number)) }));
    }
    let listed = incidents.finish(&[], stretch(100, 200));
    let listed: Vec<_> =
        listed.iter().map(|incident| (incident.bssid, incident.during())).collect();
    assert_eq!(listed, [(bssid(2), Some(stretch(5, 160))), (bssid(0), Some(stretch(30, 150)))]);
}

#[test]
fn a_capture_that_moves_to_another_channel_makes_no_network_come_or_go() {
    let beacon = |second| match second {
        ..5000 => Beacon::new(bssid(0)),
        _ => Beacon::new(bssid(1)).channel(Frequency(2437)),
    };
    let report = of_beacons((0..10_000).step_by(10).map(|second| (second, beacon(second))));
    assert_eq!(
        [&report.came, &report.went, &report.unknown].map(|list| numbers(list)),
        [vec![], vec![], vec![0, 1]]
    );
}

#[test]
fn a_capture_that_listens_every_ten_minutes_shows_who_came_and_went_and_its_gaps() {
    let on_air =
        |&(look, number): &(i64, u32)| [true, look < 50, look >= 50, look == 30][number as usize];
    let heard = (0..100).flat_map(|look| (0..4).map(move |number| (look, number))).filter(on_air);
    let report = of_beacons(
        heard.map(|(look, number)| (600 * look + i64::from(number), Beacon::new(bssid(number)))),
    );
    assert_eq!(
        [&report.went, &report.came, &report.passing].map(|list| numbers(list)),
        [[1], [2], [3]]
    );
    assert_eq!(report.listening.gaps.len(), 99);
}

#[test]
fn a_name_from_the_air_stays_text_in_the_html() {
    let html = of_beacons([(0, Beacon::new(bssid(0)).name("<script>&amp;"))].into_iter()).html();
    assert!(html.contains("&lt;script&gt;&amp;amp;") && !html.contains("<script"));
}
