//! Flushes are driven by hand here, on a made-up clock.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rusqlite::Connection;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::flush::Flusher;
use super::*;
use model::Presence::{Down, Unknown, Up};
use model::samples::{bssid, event};
use model::{EventKind, Lookup, Network, Period, Presence, Record, Source, Sweep, Topic, build};

pub(super) const DAY: i64 = 86_400;

pub(super) fn settings(directory: &Path) -> Settings {
    Settings {
        directory: directory.to_owned(),
        flush_interval: Duration::from_secs(60),
        retention: Duration::from_secs(90 * DAY as u64),
        max_bytes: 1 << 30,
        private_zones: Vec::new(),
    }
}

pub(super) fn look_up(history: &History, topic: Topic, period: Period) -> Vec<Record> {
    let (mut records, mut after) = (Vec::new(), None);
    loop {
        let page = history.look_up(&Lookup { topic: topic.clone(), period, after }).unwrap();
        records.extend(page.records);
        let Some(next) = page.next else { return records };
        after = Some(next);
    }
}

pub(super) fn trouble(history: &History) -> Option<String> {
    history.troubles().first().map(ToString::to_string)
}

pub(super) fn at(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap()
}

pub(super) fn heard(number: u32, first: i64, last: i64) -> Network {
    let mut network = Network::new(bssid(number), Source::Beacon, at(first));
    network.last_seen = at(last);
    network
}

/// One run of the daemon.
pub(super) struct Daemon {
    pub history: History,
    flusher: Flusher,
    clock: (Instant, i64),
    listening_since: Option<i64>,
    pub priors: Option<Value>,
    pub last_sweep: Option<Sweep>,
    pub silent_sensors: Vec<(String, Timestamp)>,
}

impl Daemon {
    pub fn start(directory: &TempDir, second: i64) -> Self {
        let (history, instant) = (History::new(settings(directory.path())), Instant::now());
        let flusher = Flusher::new(history.clone(), (instant, at(second)));
        let (clock, listening_since) = ((instant, second), Some(second));
        Self {
            history,
            flusher,
            clock,
            listening_since,
            priors: None,
            last_sweep: None,
            silent_sensors: Vec::new(),
        }
    }

    pub fn capped_at(self, max_bytes: u64) -> Self {
        self.history.state().settings.max_bytes = max_bytes;
        self
    }

    pub fn record(&self, kind: EventKind, second: i64, mut network: Network) {
        network.lost = kind == EventKind::Lost;
        let mut event = event(kind, network);
        event.time = at(second);
        self.history.record(&event);
    }

    pub fn found(&self, number: u32, second: i64) {
        self.record(EventKind::Found, second, heard(number, second, second));
    }

    pub fn flush(&mut self, second: i64, networks: &[Network]) {
        let passed = Duration::from_secs((second - self.clock.1).try_into().unwrap_or(0));
        self.clock = (self.clock.0 + passed, second);
        let checkpoint = Checkpoint {
            networks: Box::new(networks.to_vec()),
            priors: self.priors.clone(),
            listening_since: self.listening_since.map(at),
            last_sweep: self.last_sweep.clone(),
            silent_sensors: self.silent_sensors.clone(),
        };
        let _ = self.flusher.flush(|| (checkpoint, (self.clock.0, at(second))));
    }

    pub fn count(&self, topic: Topic) -> usize {
        look_up(&self.history, topic, Period::default()).len()
    }

    pub fn spans(&self, number: u32, period: Period) -> Vec<(Presence, i64, i64)> {
        let span = |record| match record {
            Record::Span(span) => (span.state, span.start.as_second(), span.end.as_second()),
            other => panic!("{other:?}"),
        };
        look_up(&self.history, Topic::Spans(bssid(number)), period).into_iter().map(span).collect()
    }

    pub fn path(&self) -> PathBuf {
        self.history.state().settings.path()
    }
}

#[test]
fn a_restart_begins_with_the_priors_and_the_longest_known_networks() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    assert_eq!(
        daemon.history.restore(at(0), 9),
        Restored::<Value> { networks: Vec::new(), priors: None }
    );
    assert!(!daemon.path().exists());
    daemon.priors = Some(json!({"2412": 0.25}));
    daemon.flush(60, &[heard(1, 50, 59), heard(2, 1, 58), heard(3, 30, 57), heard(4, 0, 40)]);
    assert_eq!(daemon.path().metadata().unwrap().permissions().mode() & 0o007, 0);

    let restored = Daemon::start(&directory, 100).history.restore::<Value>(at(45), 2);
    assert_eq!(restored.networks, [heard(2, 1, 58), heard(3, 30, 57)]);
    assert_eq!(restored.priors, daemon.priors);
}

#[test]
fn a_network_that_comes_back_is_not_new() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    daemon.found(1, 5);
    daemon.flush(60, &[]);
    daemon.found(1, 2 * DAY);
    daemon.found(2, 2 * DAY);
    daemon.flush(2 * DAY + 60, &[]);
    let new = |since, until| look_up(&daemon.history, Topic::New, Period { since, until });
    assert_eq!(new(Some(at(DAY)), None), [Record::Network(heard(2, 2 * DAY, 2 * DAY).into())]);
    assert_eq!(new(None, Some(at(DAY))), [Record::Network(heard(1, 5, 2 * DAY).into())]);
}

#[test]
fn pages_neither_skip_nor_repeat_records_of_the_same_time() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    (0..128).for_each(|number| daemon.found(number, 5));
    daemon.flush(60, &[]);
    let expected: Vec<_> = (0..128).map(|n| Record::Network(heard(n, 5, 5).into())).collect();
    assert_eq!(look_up(&daemon.history, Topic::New, Period::default()), expected);
    assert_eq!(daemon.count(Topic::Events(None)), 128);
    assert_eq!(daemon.count(Topic::Events(Some(bssid(7)))), 1);
}

/// Network 1 is found, lost, and found again; then the daemon is off for a while.
fn two_runs(directory: &TempDir) -> Daemon {
    let mut daemon = Daemon::start(directory, 0);
    daemon.found(1, 5);
    daemon.flush(60, &[heard(1, 5, 59)]);
    daemon.record(EventKind::Lost, 110, heard(1, 5, 100));
    daemon.flush(120, &[]);
    daemon.record(EventKind::Found, 150, heard(1, 5, 150));
    daemon.flush(180, &[heard(1, 5, 179)]);

    let mut daemon = Daemon::start(directory, 1000);
    daemon.priors = Some(json!([1]));
    daemon.flush(1060, &[heard(1, 5, 1059)]);
    daemon.flush(1120, &[heard(1, 5, 1119)]);
    daemon
}

const TWO_RUNS: [(Presence, i64, i64); 5] =
    [(Up, 5, 100), (Down, 100, 150), (Up, 150, 179), (Unknown, 179, 1059), (Up, 1059, 1119)];

#[test]
fn nothing_is_claimed_of_the_time_when_the_daemon_was_off() {
    let directory = TempDir::new().unwrap();
    let daemon = two_runs(&directory);
    assert_eq!(daemon.spans(1, Period::default()), TWO_RUNS);
    let period = Period { since: Some(at(120)), until: Some(at(500)) };
    assert_eq!(daemon.spans(1, period), [(Down, 120, 150), (Up, 150, 179), (Unknown, 179, 500)]);
    assert_eq!(daemon.spans(2, Period::default()), []);
}

#[test]
fn a_network_that_a_restart_has_yet_to_hear_is_not_down() {
    let directory = TempDir::new().unwrap();
    two_runs(&directory);
    let mut daemon = Daemon::start(&directory, 2000);
    daemon.flush(2001, &[build!(Network { lost: true, ..heard(1, 5, 1119) })]);
    daemon.record(EventKind::Found, 2030, heard(1, 5, 2030));
    daemon.flush(2060, &[heard(1, 5, 2059)]);
    assert_eq!(daemon.spans(1, Period::default())[5..], [(Unknown, 1119, 2030), (Up, 2030, 2059)]);
}

#[test]
fn a_loss_counts_though_a_checkpoint_showed_it_first() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    daemon.found(1, 5);
    daemon.flush(60, &[build!(Network { lost: true, ..heard(1, 5, 20) })]);
    daemon.record(EventKind::Lost, 60, heard(1, 5, 20));
    daemon.flush(120, &[]);
    assert_eq!(daemon.spans(1, Period::default()), [(Up, 5, 20), (Down, 20, 120)]);
}

#[test]
fn a_network_is_down_only_while_a_radio_listens() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    daemon.found(1, 5);
    daemon.record(EventKind::Lost, 30, heard(1, 5, 20));
    daemon.flush(60, &[]);
    daemon.listening_since = None;
    daemon.flush(120, &[]);
    daemon.listening_since = Some(170);
    daemon.flush(180, &[]);
    let expected = [(Up, 5, 20), (Down, 20, 60), (Unknown, 60, 170), (Down, 170, 180)];
    assert_eq!(daemon.spans(1, Period::default()), expected);
}

#[test]
fn a_suspend_ends_a_stay() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    daemon.found(1, 5);
    daemon.flush(60, &[heard(1, 5, 59)]);
    daemon.clock.1 += 3600;
    for second in [3720, 3780, 3840] {
        daemon.flush(second, &[heard(1, 5, second)]);
    }
    let expected = [(Up, 5, 59), (Unknown, 59, 3720), (Up, 3720, 3840)];
    assert_eq!(daemon.spans(1, Period::default()), expected);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_timeline_of_many_pages_is_the_one_that_happened(
        lengths in prop::collection::vec((0..3i64, 2..5i64), 300..700),
    ) {
        let directory = TempDir::new().unwrap();
        let mut daemon = Daemon::start(&directory, 0);
        let (mut expected, mut now) = (Vec::new(), 1);
        for (up, down) in lengths {
            daemon.record(EventKind::Found, now, heard(1, 1, now));
            daemon.record(EventKind::Lost, now + up + 1, heard(1, 1, now + up));
            expected.extend([(Up, now, now + up), (Down, now + up, now + up + down)]);
            now += up + down;
        }
        daemon.flush(now, &[]);
        prop_assert_eq!(daemon.spans(1, Period::default()), expected);
    }
}

#[test]
fn old_records_expire_but_not_just_after_a_clock_step() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0);
    daemon.found(1, 5);
    daemon.found(2, 5);
    daemon.flush(60, &[]);
    daemon.clock.1 = 100 * DAY;
    daemon.flush(100 * DAY + 60, &[]);
    assert_eq!(daemon.count(Topic::Events(None)), 2);
    daemon.flush(100 * DAY + 700, &[heard(2, 5, 100 * DAY)]);
    assert_eq!((daemon.count(Topic::New), daemon.count(Topic::Events(None))), (1, 0));
}

#[test]
fn a_flood_takes_neither_the_records_nor_the_queue_of_long_known_networks() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(1 << 20);
    (0..20).for_each(|number| daemon.found(number, 0));
    for round in 1..=4 {
        let now = 3600 + 60 * i64::from(round);
        (0..5000).for_each(|number| daemon.found(round * 5000 + number, now));
        for number in 0..20 {
            daemon.record(EventKind::Changed, now, heard(number, 0, now));
        }
        daemon.flush(now, &[]);
        assert!(daemon.path().metadata().unwrap().len() <= 1 << 20);
    }
    assert!(trouble(&daemon.history).unwrap().contains("leaves out events"));
    for number in 0..20 {
        assert_eq!(daemon.count(Topic::Events(Some(bssid(number)))), 5);
        assert_eq!(daemon.spans(number, Period::default()), [(Up, 0, 3840)]);
    }
    daemon.flush(4000, &[]);
    assert_eq!(trouble(&daemon.history), None);
}

#[test]
fn a_full_history_gives_up_old_events_to_learn_of_a_new_network() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(1 << 20);
    for day in 1..=4 {
        for n in 0..1500 {
            daemon.record(
                EventKind::Changed,
                day * DAY + n,
                heard(n as u32 % 10, 0, day * DAY + n),
            );
        }
        daemon.found(100 + day as u32, day * DAY + 1500);
        daemon.flush(day * DAY + 2000, &[]);
    }
    assert_eq!(daemon.count(Topic::New), 14);
    assert!((500..3000).contains(&daemon.count(Topic::Events(None))));
    assert_eq!(daemon.count(Topic::Events(Some(bssid(104)))), 1);
}

#[test]
fn a_network_that_keeps_changing_does_not_displace_the_others() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 0).capped_at(2 << 20);
    daemon.record(EventKind::Changed, DAY, heard(1, 0, DAY));
    for day in 2..=5 {
        for second in day * DAY..day * DAY + 2000 {
            daemon.record(EventKind::Changed, second, heard(2, 0, second));
        }
        daemon.flush(day * DAY + 2000, &[]);
    }
    assert!(daemon.count(Topic::Events(Some(bssid(2)))) < 8000);
    assert_eq!(daemon.count(Topic::Events(Some(bssid(1)))), 1);
}

#[test]
fn a_file_that_cannot_be_used_is_named_and_left_alone_until_it_is_moved() {
    fn execute(path: &Path, sql: &str) {
        Connection::open(path).unwrap().execute_batch(sql).unwrap();
    }
    fn edit(path: &Path, change: fn(&mut Vec<u8>)) {
        let mut bytes = fs::read(path).unwrap();
        change(&mut bytes);
        fs::write(path, bytes).unwrap();
    }
    type Spoil = fn(&Path);
    let cases: [(&str, Spoil); 5] = [
        ("damaged", |path| fs::write(path, "a shopping list, not a database").unwrap()),
        ("damaged", |path| edit(path, |bytes| bytes.truncate(bytes.len() / 2))),
        ("damaged", |path| edit(path, |bytes| bytes.rchunks_mut(4096).nth(3).unwrap().fill(0xff))),
        ("later release", |path| execute(path, "PRAGMA user_version = 99")),
        ("another program's", |path| execute(path, "PRAGMA application_id = 0")),
    ];
    for (cause, spoil) in cases {
        let directory = TempDir::new().unwrap();
        let mut earlier = Daemon::start(&directory, 0);
        (0..200).for_each(|number| earlier.found(number, 5));
        earlier.flush(60, &[]);
        spoil(&earlier.path());
        let spoilt = fs::read(earlier.path()).unwrap();

        let mut daemon = Daemon::start(&directory, 100);
        daemon.history.restore::<Value>(at(0), 1000);
        daemon.found(1000, 105);
        daemon.flush(160, &[]);
        let text = trouble(&daemon.history).unwrap();
        assert!(text.contains(cause) && text.contains("history.sqlite"), "{text}");
        assert!(fs::read(daemon.path()).unwrap() == spoilt, "{cause}");

        fs::rename(daemon.path(), directory.path().join("moved")).unwrap();
        daemon.flush(220, &[]);
        assert_eq!((trouble(&daemon.history), daemon.count(Topic::Events(None))), (None, 1));
    }
}

#[test]
fn a_lookup_sees_what_is_queued_and_so_does_the_next_start() {
    let directory = TempDir::new().unwrap();
    let history = History::new(settings(&directory.path().join("not/yet")));
    let writer = history.start(Checkpoint::default).unwrap();
    history.record(&event(EventKind::Found, heard(1, 0, 0)));
    assert_eq!(look_up(&history, Topic::New, Period::default()).len(), 1);
    history.record(&event(EventKind::Found, heard(2, 0, 0)));
    writer.finish().unwrap();
    assert_eq!(history.restore::<Value>(at(0), 9).networks.len(), 2);
}

/// The sample is a dump of what `two_runs` wrote under schema 1. It must never change.
#[test]
fn a_history_from_the_first_release_opens() {
    let directory = TempDir::new().unwrap();
    let mut daemon = Daemon::start(&directory, 2000);
    Connection::open(daemon.path()).unwrap().execute_batch(include_str!("sample-1.sql")).unwrap();
    let restored = daemon.history.restore(at(0), 9);
    assert_eq!((restored.networks, restored.priors), (vec![heard(1, 5, 1119)], Some(json!([1]))));
    assert_eq!(daemon.spans(1, Period::default()), TWO_RUNS);
    daemon.found(2, 2001);
    daemon.flush(2060, &[]);
    assert_eq!(daemon.count(Topic::Events(None)), 4);
}
