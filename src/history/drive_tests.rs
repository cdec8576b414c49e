//! Signals, places, drives, and the migration that adds their tables.

use std::fs;

use rusqlite::Connection;
use rusqlite::types::Value as Cell;
use serde_json::Value;
use tempfile::TempDir;

use super::tests::{DAY, Daemon, at, heard, look_up, trouble};
use super::*;
use model::Presence::{Unknown, Up};
use model::samples::bssid;
use model::{
    EventKind, Network, Observation, Period, Position, Record, SignalSample, Topic, build,
};
use position::{Track, Zone};

fn north(metres: i64) -> Position {
    Position::new(50.0 + metres as f64 / 111_195.0, 8.0).unwrap()
}

fn heard_at(number: u32, second: i64, dbm: i8) -> Network {
    build!(Network { signal_dbm: Some(dbm), ..heard(number, second, second) })
}

impl Daemon {
    fn observe(&self, network: Network, metres: i64) {
        self.history.sample(|samples| samples.add_observation(network, north(metres)));
    }

    fn observations(&self, period: Period) -> Vec<Observation> {
        let observation = |record| match record {
            Record::Observation(observation) => *observation,
            other => panic!("{other:?}"),
        };
        look_up(&self.history, Topic::Observations, period).into_iter().map(observation).collect()
    }

    fn signal(&self, number: u32, period: Period) -> Vec<SignalSample> {
        let sample = |record| match record {
            Record::Signal(sample) => sample,
            other => panic!("{other:?}"),
        };
        look_up(&self.history, Topic::Signal(bssid(number)), period)
            .into_iter()
            .map(sample)
            .collect()
    }
}

#[test]
fn the_first_release_s_file_is_read_as_it_is_and_then_migrated_with_every_row() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    let (path, released) =
        (daemon.path(), include_bytes!("../../tests/released/samples/a9a7e25/history.sqlite"));
    fs::write(&path, released).unwrap();
    let rows = |events: &str| {
        let database = Connection::open(&path).unwrap();
        ["networks", events, "stays", "notes", "runs WHERE began > 1e15"].map(|table| {
            let mut query = database.prepare(&format!("SELECT * FROM {table}")).unwrap();
            let columns = query.column_count();
            let rows =
                query.query_map([], |row| (0..columns).map(|column| row.get(column)).collect());
            rows.unwrap().collect::<Result<Vec<Vec<Cell>>, _>>().unwrap()
        })
    };
    let before = rows("events");
    assert!(before.iter().all(|rows| !rows.is_empty()));
    assert_eq!(daemon.history.restore::<Value>(at(0), 99).networks.len(), before[0].len());
    assert_eq!([Topic::Track, Topic::Observations].map(|topic| daemon.count(topic)), [0, 0]);
    assert!(fs::read(&path).unwrap() == released);

    daemon.observe(heard_at(1, 5, -50), 0);
    daemon.history.sample(|samples| samples.add_signal(&heard_at(1, 5, -50)));
    daemon.flush(60, &[]);
    let events = "events UNION SELECT id - (1 << 48), time, bssid, json FROM warnings";
    assert_eq!((trouble(&daemon.history), rows(events)), (None, before));
    assert_eq!(
        [Topic::Signal(bssid(1)), Topic::Observations].map(|topic| daemon.count(topic)),
        [1, 1]
    );
    assert_eq!(database::pragma(&Connection::open(&path).unwrap(), "user_version"), Ok(3));
}

#[test]
fn a_damaged_file_of_the_first_release_is_not_migrated() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    let mut bytes = include_bytes!("../../tests/released/samples/a9a7e25/history.sqlite").to_vec();
    bytes.rchunks_mut(4096).next().unwrap().fill(0xff);
    fs::write(daemon.path(), &bytes).unwrap();
    daemon.flush(60, &[]);
    assert!(trouble(&daemon.history).unwrap().contains("damaged"));
    assert!(fs::read(daemon.path()).unwrap() == bytes);
}

#[test]
fn a_series_is_thinned_with_age_and_keeps_its_mean_and_range() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    for day in 0..8 {
        for minute in 0..1440 {
            let mut network =
                heard_at(1, day * DAY + 60 * minute, [-60, -70, -71][minute as usize % 3]);
            network.reception = [Some(0.5), Some(0.75), None][minute as usize % 3];
            daemon.history.sample(|samples| samples.add_signal(&network));
            daemon
                .history
                .sample(|samples| samples.add_signal(&heard_at(2, day * DAY + 60 * minute, -30)));
        }
        daemon.flush((day + 1) * DAY, &[]);
    }
    let series = daemon.signal(1, Period::default());
    let of_length = |seconds| series.iter().filter(|sample| sample.seconds == seconds).count();
    assert_eq!([21_600, 900, 60].map(of_length), [4, 7 * 96 - 24, 360]);
    let end = |sample: &SignalSample| sample.start.as_second() + i64::from(sample.seconds);
    assert!(series.windows(2).all(|pair| end(&pair[0]) == pair[1].start.as_second()));
    for sample in series.iter().filter(|sample| sample.seconds > 60) {
        let values =
            (sample.signal_dbm, sample.signal_min_dbm, sample.signal_max_dbm, sample.reception);
        assert_eq!(values, (-67.0, -71, -60, Some(0.625)));
    }
    assert_eq!(daemon.signal(1, Period { since: Some(at(9)), until: Some(at(99)) }), series[..1]);
}

#[test]
fn the_best_observations_outlast_a_weaker_pass_and_a_zone_covers_all_of_a_network() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    for (second, dbm) in [(1, -70), (2, -50), (3, -60), (4, -65)] {
        daemon.observe(heard_at(1, second, dbm), 100 * second);
        daemon.flush(second, &[]);
    }
    daemon.observe(heard_at(1, 100, -90), 0);
    daemon.observe(heard_at(2, 100, -90), 0);
    daemon.flush(120, &[]);
    daemon.history.state().settings.private_zones =
        vec![Zone { centre: north(200), radius_m: 9.0 }];
    let all = daemon.observations(Period::default());
    let summary: Vec<_> = all.iter().map(|seen| (seen.signal_dbm, seen.private)).collect();
    assert_eq!(summary, [(-50, true), (-60, true), (-65, true), (-90, true), (-90, false)]);
    assert!(all[0].position.distance_m(&north(200)) < 0.02);
    assert_eq!(daemon.observations(Period { since: Some(at(50)), until: None }), all[3..]);

    daemon.flush(91 * DAY, &[]);
    assert_eq!(daemon.observations(Period::default()), []);
}

#[test]
fn a_drive_larger_than_the_history_leaves_home_whole_and_a_warm_start_to_it() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(1 << 20);
    (0..40).for_each(|number| daemon.found(number, 5));
    let home: Vec<_> = (0..40).map(|number| heard(number, 5, 6)).collect();
    daemon.flush(60, &home);

    daemon.history.set_moving(true, at(60));
    let mut track = Track::default();
    for minute in 1..=20 {
        // Each is known for longer than any at home.
        let second = 60 * minute + 30;
        for number in (0..400).map(|index| 400 * minute as u32 + index) {
            daemon.record(EventKind::Found, second, heard(number, second - 20, second));
            daemon.observe(heard_at(number, second, -70), 900 * minute);
        }
        let point = track.add(at(second), Some(north(900 * minute))).unwrap();
        daemon.history.sample(|samples| samples.add_track_point(point));
        daemon.flush(second + 30, &[]);
        assert!(daemon.path().metadata().unwrap().len() <= 1 << 20);
        assert_eq!(trouble(&daemon.history), None);
    }
    assert_eq!(daemon.count(Topic::Events(None)), 40);
    let kept = daemon.observations(Period::default());
    assert!((1_000..8_000).contains(&kept.len()), "{}", kept.len());
    assert_eq!(kept.last().unwrap().network.bssid, bssid(8_399));
    assert_eq!(daemon.count(Topic::Track), kept.len() / 400);

    // Home again. Of the last two networks, one is still heard after the stop.
    daemon.found(9_000, 1261);
    daemon.found(9_001, 1261);
    daemon.flush(1265, &[heard(0, 5, 6)]);
    daemon.history.set_moving(false, at(1270));
    daemon.flush(1320, &[heard(0, 5, 1319), heard(9_001, 1261, 1319)]);
    assert_eq!(
        daemon.spans(0, Period::default()),
        [(Up, 5, 6), (Unknown, 6, 1319), (Up, 1319, 1319)]
    );
    let restored = Daemon::start(&directory, 1400).history.restore::<Value>(at(0), 5_000).networks;
    let mut restored: Vec<_> = restored.iter().map(|network| network.bssid).collect();
    restored.sort_unstable();
    assert_eq!(restored, (0..40).chain([9_001]).map(bssid).collect::<Vec<_>>());
}

#[test]
fn signals_stay_within_the_cap_and_cost_no_network() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(1 << 20);
    (0..100).for_each(|number| daemon.found(number, 5));
    for hour in 0..6 {
        for (minute, number) in
            (0..60).flat_map(|minute| (0..100).map(move |number| (minute, number)))
        {
            let network = heard_at(number, 3600 * hour + 60 * minute, -70);
            daemon.history.sample(|samples| samples.add_signal(&network));
        }
        daemon.flush(3600 * (hour + 1), &[]);
        assert!(daemon.path().metadata().unwrap().len() <= 1 << 20);
    }
    let series = daemon.signal(7, Period::default());
    assert!(series.len() < 360 && series.last().unwrap().start == at(6 * 3600 - 60));
    assert_eq!(daemon.count(Topic::Events(None)), 100);
}

#[test]
fn samples_wait_for_a_file_that_can_be_written_and_an_overflow_is_told() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    fs::write(daemon.path(), "not a database, and longer than its header").unwrap();
    daemon.observe(heard_at(1, 5, -50), 0);
    daemon.flush(60, &[]);
    for number in 0..=limits::MAX_WAITING as u32 {
        daemon.history.sample(|samples| samples.add_signal(&heard_at(number, 70, -50)));
    }
    fs::remove_file(daemon.path()).unwrap();
    daemon.flush(120, &[]);
    daemon.flush(180, &[]);
    assert_eq!(
        [Topic::Observations, Topic::Signal(bssid(1))].map(|topic| daemon.count(topic)),
        [1, 1]
    );
    assert!(trouble(&daemon.history).unwrap().contains("left out signals"));
}
