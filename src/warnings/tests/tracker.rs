//! When warnings begin and end.

use jiff::{SignedDuration, Timestamp};
use model::EventKind::{Warning as Begins, WarningOver as Ends};
use model::{EventKind, Micros, Moment, Status};

use super::*;
use crate::{Level, Tracker, checklist};

#[derive(Default)]
struct Sensor {
    tracker: Tracker,
}

impl Sensor {
    fn at(&mut self, second: u64, config: &str, air: &[Network]) -> Vec<(EventKind, Warning)> {
        let inventory = inventory(config);
        let assessment = assess(&inventory, air, Listening::Settled);
        let now = Moment(0) + Micros::from_secs(second);
        let time = Timestamp::from_second(second as i64).unwrap();
        let events = self.tracker.update(&inventory, &assessment, "roof", now, time);
        events.iter().map(|event| (event.kind, event.warning.unwrap())).collect()
    }

    fn status(&self) -> Status {
        let mut status = samples::status();
        self.tracker.fill(&mut status);
        status
    }
}

const TWIN: Warning = Warning::UnexpectedBssid;

#[test]
fn a_warning_begins_once_and_ends_after_its_cause_has_stayed_away() {
    let (mut sensor, twin, renamed) = (Sensor::default(), [named(2, "Office")], [named(2, "Shop")]);
    assert_eq!(sensor.at(0, OFFICE, &twin), [(Begins, TWIN)]);
    for (second, air) in [(1, &twin), (2, &renamed), (31, &twin), (32, &renamed), (61, &renamed)] {
        assert_eq!(sensor.at(second, OFFICE, air), [], "second {second}");
    }
    assert_eq!(sensor.at(62, OFFICE, &renamed), [(Ends, TWIN)]);
}

#[test]
fn a_restart_keeps_a_warning_until_the_network_has_been_listened_for() {
    let mut sensor = Sensor::default();
    sensor.at(5, OFFICE, &[named(2, "Office")]);
    let before = sensor.status().warnings;
    sensor.tracker =
        serde_json::from_str(&serde_json::to_string(&sensor.tracker).unwrap()).unwrap();
    for second in [100, 1_000] {
        assert_eq!(sensor.at(second, OFFICE, &[searching(named(2, "Office"))]), []);
    }
    assert_eq!(sensor.status().warnings, before);
    assert_eq!(sensor.at(1_001, OFFICE, &[lost(named(2, "Office"))]), [(Ends, TWIN)]);
}

#[test]
fn removing_an_entry_ends_its_warning_at_once_and_brings_nothing_back() {
    let (mut sensor, down) = (Sensor::default(), Warning::NetworkDown);
    assert_eq!(sensor.at(0, OFFICE, &[lost(named(0, "Office"))]), [(Begins, down)]);
    assert_eq!(sensor.at(0, "", &[searching(named(0, "Office"))]), [(Ends, down)]);
}

#[test]
fn an_outage_ends_when_the_network_is_heard_for_certain() {
    let (mut sensor, down, ours) = (Sensor::default(), Warning::NetworkDown, named(0, "Office"));
    sensor.at(0, OFFICE, &[lost(ours.clone())]);
    assert_eq!(sensor.at(1, OFFICE, &[unverified(ours.clone(), "bssid")]), []);
    assert_eq!(sensor.at(2, OFFICE, &[ours]), [(Begins, Warning::NetworkBack), (Ends, down)]);
}

#[test]
fn an_unknown_network_must_stay_and_its_signal_may_waver() {
    let (mut sensor, unknown) = (Sensor::default(), Warning::UnknownNetwork);
    let mut hear = |second: u64, heard: i64, dbm| {
        let mut network = build!(Network { signal_dbm: Some(dbm), ..named(2, "Hotspot") });
        network.last_seen += SignedDuration::from_secs(heard);
        sensor.at(second, "[warnings]\nunknown_above_dbm = -55", &[network])
    };
    assert_eq!([hear(0, 0, -50), hear(60, 5, -50)], [[], []]);
    assert_eq!(hear(61, 61, -50), [(Begins, unknown)]);
    assert_eq!([hear(70, 70, -59), hear(200, 200, -59), hear(201, 201, -70)], [[], [], []]);
    assert_eq!(hear(231, 231, -70), [(Ends, unknown)]);
}

#[test]
fn a_flood_is_counted_whole_and_hides_no_worse_warning() {
    let mut air: Vec<_> = (10..1_010).map(|number| named(number, "0ffice")).collect();
    let mut sensor = Sensor::default();
    assert_eq!(sensor.at(0, OFFICE, &air).len(), 128);
    air.extend((2_000..12_000).map(|number| named(number, "Office")));
    sensor.at(1, OFFICE, &air);
    air.push(lost(named(1, "Office")));
    assert_eq!(sensor.at(2, OFFICE, &air), [(Begins, Warning::NetworkDown)]);

    let status = sensor.status();
    assert_eq!((status.warning_count(), status.warnings[0].warning), (11_001, TWIN));
    let critical = checklist(&status).into_iter().filter(|item| item.level == Level::Critical);
    assert_eq!(critical.map(|item| item.count).sum::<usize>(), 10_001);
}

#[test]
fn another_name_on_our_bssid_is_a_fault_only_if_our_name_does_not_follow() {
    let guest = |beacons| build!(Network { beacons, ..open(named(0, "Guest")) });
    let mut sensor = Sensor::default();
    assert_eq!([sensor.at(0, OFFICE, &[guest(1)]), sensor.at(9, OFFICE, &[guest(9)])], [[], []]);
    let both = also_serving(guest(10), "Office", &[Security::Wpa2, Security::Wpa3]);
    assert_eq!([sensor.at(10, OFFICE, &[both]), sensor.at(90, OFFICE, &[guest(90)])], [[], []]);
    let faults = [(Begins, Warning::SecurityDowngrade), (Begins, Warning::FingerprintChanged)];
    assert_eq!(sensor.at(122, OFFICE, &[guest(122)]), faults);
}
