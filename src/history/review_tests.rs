//! What a report and an export read: changes, warnings, sweeps and footprints.

use std::collections::BTreeSet;

use model::samples::{bssid, event, network, status};
use model::{
    Caveat, Event, EventKind, HeardNetwork, ListeningLog, Network, OtherSsid, Period, Position,
    Record, Sweep,
};
use model::{Security, Stretch, Topic, Warning, build};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use tempfile::TempDir;

use super::tests::{DAY, Daemon, at, heard, look_up, trouble};
use super::*;
use position::Zone;

fn secured(first: i64, last: i64, mode: Security) -> Network {
    build!(Network { security: Some(vec![mode]), ..heard(1, first, last) })
}

fn since(second: i64) -> Period {
    Period { since: Some(at(second)), until: None }
}

impl Daemon {
    fn heard(&self, period: Period) -> Vec<HeardNetwork> {
        let heard = |record| match record {
            Record::Heard(heard) => *heard,
            other => panic!("{other:?}"),
        };
        look_up(&self.history, Topic::Heard, period).into_iter().map(heard).collect()
    }

    fn listening(&self) -> ListeningLog {
        match look_up(&self.history, Topic::Listening, Period::default()).pop() {
            Some(Record::Listening(log)) => *log,
            other => panic!("{other:?}"),
        }
    }

    fn security_over_time(&self, period: Period) -> Vec<(i64, Security)> {
        let configurations = self.heard(period).remove(0).configurations.into_iter();
        configurations
            .map(|dated| (dated.time.as_second(), dated.configuration.security.unwrap()[0]))
            .collect()
    }
}

#[test]
fn a_change_keeps_its_old_value_beyond_the_retention_and_needs_no_changed_event() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    daemon.flush(60, &[secured(5, 5, Security::Wep)]);
    daemon.flush(120, &[secured(5, 100, Security::Wpa2)]);
    daemon.flush(95 * DAY, &[secured(5, 95 * DAY, Security::Wpa2)]);
    // The table had forgotten it, so it is found as new. An event from before that comes late.
    daemon.flush(97 * DAY, &[secured(97 * DAY, 97 * DAY, Security::Open)]);
    daemon.record(EventKind::Lost, 95 * DAY + 9, secured(5, 95 * DAY, Security::Wpa2));
    daemon.flush(98 * DAY, &[secured(97 * DAY, 98 * DAY, Security::Open)]);
    let expected = [(100, Security::Wpa2), (97 * DAY, Security::Open)];
    assert_eq!(daemon.security_over_time(Period::default()), expected);
    assert_eq!(daemon.security_over_time(since(97 * DAY + 1)), expected[1..]);
    assert_eq!(daemon.listening().history_begins, Some(at(8 * DAY)));
}

#[test]
fn heard_networks_come_in_pages_with_a_summary_of_their_stays() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    for number in 0..300 {
        daemon.found(number, 10);
        daemon.record(EventKind::Lost, 110, heard(number, 10, 100));
    }
    daemon.found(7, 400);
    daemon.flush(450, &[heard(7, 10, 440)]);
    assert_eq!(daemon.heard(Period::default()).len(), 300);
    let [back] = &daemon.heard(since(200))[..] else { panic!() };
    let summary = serde_json::to_value(back.attendance).unwrap();
    let expected = json!({"first_heard": at(400), "last_heard": at(440), "heard_before": at(100),
                          "up_s": 40.0, "longest_stay_s": 90.0, "longest_absence_s": 300.0});
    assert_eq!(summary, expected);
}

#[test]
fn a_warning_outlasts_a_flood_and_does_not_count_as_hearing_its_network() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(1 << 19);
    (1..5_000).for_each(|number| daemon.found(number, 5));
    let down = build!(Event {
        warning: Some(Warning::NetworkDown),
        ..event(EventKind::Warning, heard(0, 5, 5))
    });
    daemon.history.record(&down);
    daemon.history.set_note("warnings", &["down"]);
    daemon.flush(60, &[]);

    let later = Daemon::start(&directory, 100);
    let expected = [Record::Event(down.into())];
    assert_eq!(look_up(&later.history, Topic::Warnings, Period::default()), expected);
    assert_eq!(look_up(&later.history, Topic::Events(Some(bssid(0))), Period::default()), expected);
    assert_eq!(
        look_up(&later.history, Topic::Events(None), Period::default()).pop().as_slice(),
        expected
    );
    assert_eq!(later.history.networks([bssid(0)]), []);
    assert_eq!(later.history.note("warnings"), Some(json!(["down"])));
    assert_eq!(later.listening().pruned, Some(at(60)));
}

#[test]
fn a_full_history_gives_up_old_found_events_before_any_network_of_the_quarter() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(640 << 10);
    for day in (0..90).step_by(3) {
        // Twenty are found after each restart, and five pass by.
        for number in (0..20).chain((0..5).map(|index| 100 + 5 * day + index)) {
            daemon.found(number, i64::from(day) * DAY + 5);
        }
        daemon.flush(i64::from(day) * DAY + 60, &[]);
    }
    assert!(daemon.count(Topic::Events(None)) < 750);
    assert_eq!((daemon.heard(Period::default()).len(), daemon.listening().pruned), (170, None));
}

#[test]
fn sweeps_are_counted_once_by_scope_and_deaf_ones_mark_their_time() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    let deaf: Caveat = serde_json::from_value(json!({"kind": "deaf", "radio": "wlan0"})).unwrap();
    for (minute, finished, is_deaf) in
        [(1, 50, false), (2, 50, false), (3, 170, true), (4, 230, true), (5, 290, false)]
    {
        let caveats = if is_deaf { vec![deaf.clone()] } else { Vec::new() };
        let duration_us = model::Micros::from_secs(50);
        daemon.last_sweep = Some(build!(Sweep {
            finished: at(finished),
            duration_us,
            caveats,
            ..status().last_sweep.unwrap()
        }));
        daemon.silent_sensors = Vec::from_iter((minute < 3).then(|| ("attic".to_owned(), at(20))));
        daemon.flush(60 * minute, &[]);
    }
    let log = daemon.listening();
    let series: Vec<_> =
        log.sweeps.iter().map(|series| (series.count, series.scope.caveats.concat())).collect();
    assert_eq!(series, [(2, String::new()), (2, "deaf".to_owned())]);
    let stretch = |start, end| Stretch { start: at(start), end: at(end) };
    assert_eq!((log.runs, log.deaf), (vec![stretch(0, 300)], vec![stretch(120, 230)]));
    assert_eq!(log.silent_sensors[0].during, stretch(20, 120));
}

#[test]
fn an_older_file_gives_up_its_changes_warnings_and_opted_out_names() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 1_000);
    let database = rusqlite::Connection::open(daemon.path()).unwrap();
    let header = "PRAGMA application_id = 0x62636e77; PRAGMA user_version = 2;";
    database
        .execute_batch(
            &[include_str!("schema-1.sql"), include_str!("schema-2.sql"), header].concat(),
        )
        .unwrap();
    let (key, now) = (columns::key(bssid(1)), secured(5, 50, Security::Open));
    database
        .execute("INSERT INTO networks VALUES (?, 5e6, 50e6, ?)", (key, json!(now).to_string()))
        .unwrap();
    database.execute("INSERT INTO stays VALUES (?, 5e6, 50e6, NULL)", [key]).unwrap();
    for event in [
        event(
            EventKind::Found,
            build!(Network { ssid: Some("a_nomap".into()), ..secured(5, 5, Security::Wpa2) }),
        ),
        event(EventKind::Changed, now.clone()),
        build!(Event {
            warning: Some(Warning::SecurityDowngrade),
            ..event(EventKind::Warning, now.clone())
        }),
    ] {
        let values = (event.time.as_microsecond(), key, json!(event).to_string());
        database.execute("INSERT INTO events VALUES (NULL, ?, ?, ?)", values).unwrap();
    }
    let events = look_up(&daemon.history, Topic::Events(None), Period::default());

    daemon.flush(1_060, &[]);
    assert_eq!(trouble(&daemon.history), None);
    assert_eq!(look_up(&daemon.history, Topic::Events(None), Period::default()), events);
    assert_eq!(look_up(&daemon.history, Topic::Warnings, Period::default()), events[2..]);
    assert_eq!(
        daemon.security_over_time(Period::default()),
        [(5, Security::Wpa2), (50, Security::Open)]
    );
    assert!(footprints::read(&database, key).unwrap().opted_out);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// Network 0 is heard once inside the zone, and network 1 once with a further name that opts
    /// out. Network 2 is neither. The zone is named only afterwards.
    #[test]
    fn no_order_or_step_of_times_hides_that_a_network_is_private_or_opted_out(
        frames in prop::collection::vec((0..3_u32, 0..20_i64, 300..900_u32, -90..-56_i8), 0..30)
            .prop_map(|mut frames| { frames.extend([(0, 7, 0, -95), (1, 7, 0, -95), (2, 7, 400, -95)]); frames })
            .prop_shuffle(),
        flush_every in 1..12_usize,
    ) {
        let directory = TempDir::new().unwrap();
        let mut daemon = Daemon::start(&directory, 0);
        let north = |metres: u32| Position::new(50.0 + f64::from(metres) / 111_195.0, 8.0).unwrap();
        let opted_out: OtherSsid = serde_json::from_value(json!({"ssid": "Guest_NOMAP 2"})).unwrap();
        for (index, &(number, second, metres, dbm)) in frames.iter().enumerate() {
            let mut heard = build!(Network { last_seen: at(second), signal_dbm: Some(dbm), ..network(number) });
            let mut position = north(metres);
            if (number, metres) == (1, 0) {
                (heard.other_ssids, position) = (vec![opted_out.clone()], north(400));
            }
            daemon.history.sample(|samples| samples.add_observation(heard, position));
            if index % flush_every == 0 {
                daemon.flush(30, &[]);
            }
        }
        daemon.flush(30, &[]);
        daemon.history.state().settings.private_zones = vec![Zone { centre: north(0), radius_m: 100.0 }];
        let mut flags = BTreeSet::new();
        for record in look_up(&daemon.history, Topic::Observations, Period::default()) {
            let Record::Observation(seen) = record else { panic!() };
            flags.insert((seen.network.bssid.0[5], seen.private, seen.opted_out));
        }
        prop_assert_eq!(flags, [(0, true, false), (1, false, true), (2, false, false)].into());
    }
}
