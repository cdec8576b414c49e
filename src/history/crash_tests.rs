//! What needs a process of its own: `kill -9`, and a disk that is really full. The test binary
//! runs itself again for that, with `CHILD_STATE_DIR` naming the state directory.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use std::{env, fs, io, thread};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use tempfile::TempDir;

use super::clock::now;
use super::flush::Flusher;
use super::tests::{look_up, settings, trouble};
use super::*;
use model::samples::{event, network};
use model::{EventKind, Period, Topic};

const CHILD_STATE_DIR: &str = "BEACONWATCH_TEST_STATE_DIR";

/// Completes a command line so that it runs the current test alone.
fn this_test<'a>(command: &'a mut Command, directory: &Path) -> &'a mut Command {
    let name = thread::current().name().unwrap().to_owned();
    command.args([&name, "--exact", "--nocapture"]).env(CHILD_STATE_DIR, directory)
}

fn stored_events(history: &History) -> u32 {
    let count = "SELECT count(*) FROM events";
    history.read(|database, _| Ok(database.query_row(count, [], |row| row.get(0))?)).unwrap()
}

/// Records numbered events for ever. At each flush, prints how many had been recorded two flushes
/// earlier: those were surely in the queue when the flush in between took it.
fn record_until_killed(directory: &Path) -> ! {
    let flush_interval = Duration::from_millis(5);
    let history = History::new(Settings { flush_interval, ..settings(directory) });
    let recorded = Arc::new(AtomicU32::new(stored_events(&history)));
    let (counter, mut earlier) = (recorded.clone(), [0; 2]);
    let _writer = history.start(move || {
        writeln!(io::stdout(), "\ndue {}", earlier[0]).unwrap();
        earlier = [earlier[1], counter.load(Ordering::SeqCst)];
        Checkpoint::default()
    });
    loop {
        let number = recorded.load(Ordering::SeqCst);
        let mut network = network(number % 500);
        network.beacons = number.into();
        history.record(&event(EventKind::Changed, network));
        recorded.store(number + 1, Ordering::SeqCst);
        thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn a_hundred_kills_during_writes_lose_nothing_older_than_a_flush() {
    if let Some(directory) = env::var_os(CHILD_STATE_DIR) {
        record_until_killed(directory.as_ref());
    }
    const SEED: u64 = 9;
    let mut random = Pcg64::seed_from_u64(SEED);
    let directory = TempDir::new().unwrap();
    let history = History::new(settings(directory.path()));
    let journal = directory.path().join("history.sqlite-journal");
    let (mut rounds, mut kills_during_writes) = (0, 0);
    while kills_during_writes < 100 {
        rounds += 1;
        assert!(rounds < 2000, "seed {SEED}: the kills keep missing the writes");
        let mut command = Command::new(env::current_exe().unwrap());
        let mut child =
            this_test(&mut command, directory.path()).stdout(Stdio::piped()).spawn().unwrap();
        let mut dues = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .filter_map(|line| line.unwrap().strip_prefix("due ")?.parse::<u32>().ok());
        let due = dues.nth(random.random_range(2..5)).unwrap();
        while !journal.exists() && child.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_micros(50));
        }
        thread::sleep(Duration::from_micros(random.random_range(0..1500)));
        child.kill().unwrap();
        child.wait().unwrap();
        kills_during_writes += u32::from(journal.exists());

        let (due, stored) = (dues.last().unwrap_or(due), stored_events(&history));
        assert!(stored >= due, "seed {SEED}, round {rounds}: {stored} of {due} events are left");
        let (soundness, misplaced): (String, u32) = history
            .read(|database, _| {
                let check = "SELECT *, (SELECT count(*) FROM events
                                        WHERE json_extract(json, '$.network.beacons') != id - 1)
                             FROM pragma_integrity_check";
                Ok(database.query_row(check, [], |row| row.try_into())?)
            })
            .unwrap();
        assert_eq!((&*soundness, misplaced), ("ok", 0), "seed {SEED}, round {rounds}");
    }
    println!("{rounds} kills, {kills_during_writes} of them inside a transaction");
}

#[test]
fn a_full_disk_is_reported_and_what_waited_is_written_once_there_is_room() {
    let Some(directory) = env::var_os(CHILD_STATE_DIR).map(PathBuf::from) else {
        return run_again_on_a_small_disk();
    };
    let history = History::new(settings(&directory));
    let mut flusher = Flusher::new(history.clone(), now());
    let mut find_and_flush = |numbers: std::ops::Range<u32>| {
        numbers.for_each(|number| history.record(&event(EventKind::Found, network(number))));
        let _ = flusher.flush(|| (Checkpoint::default(), now()));
        (look_up(&history, Topic::Events(None), Period::default()).len(), trouble(&history))
    };
    assert_eq!(find_and_flush(0..10), (10, None));

    let ballast = directory.join("ballast");
    assert_eq!(
        fs::write(&ballast, vec![0; 2 << 20]).unwrap_err().kind(),
        io::ErrorKind::StorageFull
    );
    let (stored, trouble) = find_and_flush(10..100);
    assert_eq!(stored, 10);
    assert!(trouble.as_ref().unwrap().contains("the disk is full"), "{trouble:?}");

    fs::remove_file(ballast).unwrap();
    assert_eq!(find_and_flush(100..101), (101, None));
}

fn run_again_on_a_small_disk() {
    let directory = TempDir::new().unwrap();
    let with_small_disk = |program: &Path| {
        let script = format!(r#"mount -t tmpfs -o size=1m none "${CHILD_STATE_DIR}" && exec "$@""#);
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", &script, "sh"]).arg(program);
        this_test(&mut command, directory.path()).output()
    };
    if !with_small_disk("true".as_ref()).is_ok_and(|output| output.status.success()) {
        let skip = "SKIPPED the full-disk test: this user cannot make a mount namespace";
        return writeln!(io::stderr(), "{skip}").unwrap();
    }
    let output = with_small_disk(&env::current_exe().unwrap()).unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
}
