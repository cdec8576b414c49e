//! How long `report` takes over 90 days and 10,000 networks. Fails if the median is 5 s or more.

#[path = "../tests/daemon/planted.rs"]
mod planted;

use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use dot11::build::Beacon;
use model::samples::bssid;
use model::{Frequency, Security};
use planted::{Air, DAY, HOUR};
use serde_json::Value;

const DAYS: i64 = 90;
/// Every fifth of them is off at night, and on another channel the next day.
const NEIGHBOURS: u32 = 500;
const PASSERS: u32 = 9_500;
const RUNS: usize = 5;

fn main() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let [socket, file] = ["socket", "history.sqlite"].map(|name| directory.path().join(name));
    let air = quarter()?;
    air.write_history(directory.path(), 6 * HOUR as usize)?.serve(&socket)?;
    // A daemon records a sweep each minute, and the simulation flushes less often.
    let each_minute = "WITH RECURSIVE minutes (time) AS (
            SELECT min(finished) FROM sweeps UNION ALL SELECT time + 60000000 FROM minutes LIMIT ?
        ) INSERT OR IGNORE INTO sweeps SELECT time, 48000000, 1 FROM minutes";
    rusqlite::Connection::open(&file)?.execute(each_minute, [DAYS * 24 * 60])?;

    let (mut times, mut report) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        let mut command = Command::new(env!("CARGO_BIN_EXE_beaconwatch"));
        command.args(["report", "--format=json", "--until", &air.time(DAYS * DAY).to_string()]);
        let began = Instant::now();
        report = command.arg("--socket").arg(&socket).output()?.stdout;
        times.push(began.elapsed());
    }
    times.sort_unstable();
    let report: Value = serde_json::from_slice(&report)?;
    let listed = |part: &str| report[part].as_array().map_or(0, Vec::len) as u64;
    let networks =
        listed("unknown") + listed("passing") + report["passing_left_out"].as_u64().unwrap_or(0);
    let (median, mebibytes) = (times[RUNS / 2], file.metadata()?.len() >> 20);
    println!(
        "report: {median:.2?} ({:.2?} to {:.2?}) for {networks} networks in a history of {mebibytes} MiB",
        times[0],
        times[RUNS - 1]
    );
    ensure!(networks == u64::from(NEIGHBOURS + PASSERS), "every network should be reported");
    ensure!(median < Duration::from_secs(5), "a quarter's report should take under 5 s");
    Ok(())
}

fn quarter() -> Result<Air> {
    let beacon = |number: u32, day: i64| {
        let channel = Frequency([2412, 2437, 2462][(number as usize + day as usize) % 3]);
        let named = Beacon::new(bssid(number)).name(format!("Network {number}"));
        named.channel(channel).security(&[Security::Wpa2]).signal(-40 - (number % 50) as i8)
    };
    let mut transmissions = Vec::new();
    for number in 0..NEIGHBOURS {
        if number % 5 == 0 {
            let daytime = |day| (beacon(number, day), day * DAY + 7 * HOUR..day * DAY + 19 * HOUR);
            transmissions.extend((0..DAYS).map(daytime));
        } else {
            transmissions.push((beacon(number, 0), 0..DAYS * DAY));
        }
    }
    transmissions.extend((0..PASSERS).map(|number| {
        let start = 60 + DAYS * DAY / i64::from(PASSERS + 1) * i64::from(number);
        (beacon(NEIGHBOURS + number, 0), start..start + 180)
    }));
    // The sensor restarts each day.
    let runs = (0..DAYS).map(|day| day * DAY + 20..(day + 1) * DAY).collect();
    Ok(Air { start: "2026-01-01T00:00Z".parse()?, transmissions, runs, config: "" })
}
