//! Bad rows, other programs on the file, and a size limit that is too small.

use std::fs;
use std::time::Duration;

use rusqlite::Connection;
use serde_json::json;
use tempfile::TempDir;

use super::tests::{Daemon, at, heard, settings, trouble};
use super::*;
use model::samples::{event, network};
use model::{EventKind, Lookup, Period, Topic};

/// Stores 100 networks, an event for each, and the priors `[1]`; then runs `sql` on the file.
fn restarted_after(directory: &TempDir, sql: &str) -> Daemon {
    let mut earlier = Daemon::start(directory, 0);
    earlier.priors = Some(json!([1]));
    (0..100).for_each(|number| earlier.found(number, 5));
    earlier.flush(60, &[]);
    execute(&earlier, sql);
    Daemon::start(directory, 100)
}

fn execute(daemon: &Daemon, sql: &str) {
    Connection::open(daemon.path()).unwrap().execute_batch(sql).unwrap();
}

fn stored_priors(daemon: &Daemon) -> String {
    notes::read_json(&Connection::open(daemon.path()).unwrap(), "priors").unwrap().unwrap()
}

#[test]
fn a_bad_row_costs_only_itself_and_is_reported_until_it_is_mended() {
    for bad in ["'{}'", "'{'", "x'ff00'", "CAST(x'ff' AS TEXT)"] {
        let directory = TempDir::new().unwrap();
        let mut daemon = restarted_after(
            &directory,
            &format!(
                "UPDATE networks SET json = {bad} WHERE bssid % 256 = 31;
                 UPDATE events SET json = {bad} WHERE id <= 40;
                 UPDATE stays SET last_heard = {bad}"
            ),
        );
        let restored = daemon.history.restore(at(0), 1000);
        assert_eq!((restored.networks.len(), restored.priors), (99, Some([1])), "{bad}");
        assert_eq!((daemon.count(Topic::New), daemon.count(Topic::Events(None))), (99, 60));
        assert_eq!(daemon.count(Topic::Named("any".into())), 0);

        daemon.flush(160, &[heard(31, 5, 150)]);
        assert!(trouble(&daemon.history).unwrap().contains("rowid 1 in the table `events`"));
        execute(&daemon, "DELETE FROM events WHERE rowid <= 40");
        daemon.flush(220, &[]);
        assert_eq!((trouble(&daemon.history), daemon.count(Topic::New)), (None, 100));
    }
}

#[test]
fn priors_are_replaced_only_by_a_run_that_read_them_and_learns() {
    for (stored, learned, expected) in [
        ("[1]", Some(json!([2])), "[2]"),
        ("[1]", None, "[1]"),
        ("[1", Some(json!([2])), "[1"),
        (r#"{"later":1}"#, Some(json!([2])), r#"{"later":1}"#),
    ] {
        let directory = TempDir::new().unwrap();
        let mut daemon =
            restarted_after(&directory, &format!("UPDATE notes SET json = '{stored}'"));
        let was_read = daemon.history.restore::<Vec<u8>>(at(0), 9).priors.is_some();
        daemon.priors = learned;
        daemon.flush(160, &[]);
        assert_eq!(stored_priors(&daemon), expected);
        assert_eq!(trouble(&daemon.history).is_none(), was_read, "{stored}");

        execute(&daemon, "DELETE FROM notes WHERE name = 'priors'");
        for (second, priors) in [(220, json!([3])), (280, json!([4]))] {
            daemon.priors = Some(priors);
            daemon.flush(second, &[]);
        }
        assert_eq!((stored_priors(&daemon), trouble(&daemon.history)), ("[4]".into(), None));
    }
}

#[test]
fn damage_that_a_lookup_finds_stops_the_writer() {
    let directory = TempDir::new().unwrap();
    let mut daemon = restarted_after(&directory, "");
    daemon.flush(160, &[]);
    let (intact, modified) = (fs::read(daemon.path()).unwrap(), modified(&daemon));
    // As a failing card does it: a page of events changes, and the file's metadata does not.
    let mut damaged = intact.clone();
    let has_events = |page: &&mut [u8]| page.windows(7).any(|bytes| bytes == b"\"event\"");
    damaged.chunks_mut(4096).find(has_events).unwrap().fill(0xff);
    fs::write(daemon.path(), &damaged).unwrap();
    fs::File::open(daemon.path()).unwrap().set_modified(modified).unwrap();

    let lookup = Lookup { topic: Topic::Events(None), period: Period::default(), after: None };
    assert!(daemon.history.look_up(&lookup).unwrap_err().to_string().contains("left as it is"));
    daemon.flush(220, &[heard(1, 5, 200)]);
    assert!(fs::read(daemon.path()).unwrap() == damaged);

    fs::write(daemon.path(), intact).unwrap();
    fs::File::open(daemon.path()).unwrap().set_modified(modified + Duration::from_secs(9)).unwrap();
    daemon.flush(280, &[]);
    assert_eq!(trouble(&daemon.history), None);
}

fn modified(daemon: &Daemon) -> std::time::SystemTime {
    daemon.path().metadata().unwrap().modified().unwrap()
}

#[test]
fn the_last_flush_is_retried_until_a_reader_lets_go() {
    let directory = TempDir::new().unwrap();
    let daemon = restarted_after(&directory, "");
    let reader = Connection::open(daemon.path()).unwrap();
    reader.execute_batch("BEGIN; SELECT count(*) FROM networks").unwrap();
    let history = History::new(settings(directory.path()));
    let (observer, mut reader) = (history.clone(), Some(reader));
    let writer = history.start(move || {
        if trouble(&observer).is_some_and(|text| text.contains("holds a lock")) {
            drop(reader.take());
        }
        Checkpoint::default()
    });
    history.record(&event(EventKind::Found, heard(100, 0, 0)));
    writer.unwrap().finish().unwrap();
    assert_eq!(daemon.count(Topic::New), 101);
}

#[test]
fn a_table_too_large_for_the_limit_is_not_written_again_at_each_flush() {
    /// The bytes that this thread has passed to `write`.
    fn written() -> u64 {
        let counters = fs::read_to_string("/proc/thread-self/io").unwrap();
        counters.lines().find_map(|line| line.strip_prefix("wchar: ")).unwrap().parse().unwrap()
    }
    let directory = TempDir::new().unwrap();
    let table: Vec<_> = (0..3000).map(network).collect();
    Daemon::start(&directory, 0).flush(60, &table);
    let mut daemon = Daemon::start(&directory, 100).capped_at(1 << 20);
    daemon.flush(160, &table);
    daemon.flush(220, &table);
    let before = written();
    daemon.flush(280, &table);
    assert!(written() - before < 64 << 10, "{} bytes", written() - before);
    assert!(daemon.path().metadata().unwrap().len() <= 1 << 20);
    assert!(trouble(&daemon.history).unwrap().contains("raise `history.max_mib`"));
}
