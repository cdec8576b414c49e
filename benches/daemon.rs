//! The daemon's processor time and memory: in a crowd, under a flood of forged addresses, and over
//! a simulated month. Name `crowd`, `flood` or `month` to run only that.

use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result};
use beaconwatch::api::Client;
use beaconwatch::internals::daemon::{scan_for_days, serve_a_crowd};

const FORGED: u32 = 1_000_000;
/// Tells this program to be the daemon, with so many forged addresses.
const ROLE: &str = "BENCH_DAEMON_FORGED";

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().collect();
    if let Ok(forged) = env::var(ROLE) {
        return serve_a_crowd(&arguments, forged.parse()?);
    }
    let named: Vec<_> = arguments[1..].iter().filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |part| named.is_empty() || named.iter().any(|&word| word == part);
    if is_wanted("crowd") {
        crowd()?;
    }
    if is_wanted("flood") {
        flood()?;
    }
    if is_wanted("month") {
        month()?;
    }
    Ok(())
}

fn crowd() -> Result<()> {
    let daemon = Daemon::start(0)?;
    thread::sleep(Duration::from_secs(5));
    let frames = || anyhow::Ok(daemon.client()?.status()?.frames.accepted);
    let (began, frames_before, cpu_before) = (Instant::now(), frames()?, daemon.cpu_seconds()?);
    // Long enough for one flush of the history.
    thread::sleep(Duration::from_secs(60));
    let (cpu, seconds) = (daemon.cpu_seconds()? - cpu_before, began.elapsed().as_secs_f64());
    println!(
        "crowd: {} networks, {:.0} beacons/s: {:.2}% of a core, {:.1} MB at the peak",
        daemon.client()?.status()?.networks,
        (frames()? - frames_before) as f64 / seconds,
        100.0 * cpu / seconds,
        megabytes(&daemon.process.id().to_string(), "VmHWM")?,
    );
    Ok(())
}

fn flood() -> Result<()> {
    let daemon = Daemon::start(FORGED)?;
    thread::sleep(Duration::from_secs(9));
    let known = daemon.client()?.networks()?;
    let (began, mut slowest) = (Instant::now(), Duration::ZERO);
    loop {
        let asked = Instant::now();
        let listed = daemon.client()?.networks()?;
        slowest = slowest.max(asked.elapsed());
        let forged = listed.iter().filter_map(|network| network.ssid.as_ref()?.parse::<u32>().ok());
        if forged.max().is_some_and(|newest| newest >= FORGED + 9_999) {
            break;
        }
        anyhow::ensure!(began.elapsed() < Duration::from_secs(300), "the flood did not end");
        thread::sleep(Duration::from_secs(1));
    }
    let after = daemon.client()?.networks()?;
    let is_kept = |old: &&beaconwatch::api::Network| {
        after.iter().any(|new| (new.bssid, new.first_seen) == (old.bssid, old.first_seen))
    };
    println!(
        "flood: {FORGED} forged addresses: {:.1} MB at the peak, {} of {} known networks kept, \
         slowest list {slowest:.0?}",
        megabytes(&daemon.process.id().to_string(), "VmHWM")?,
        known.iter().filter(is_kept).count(),
        known.len(),
    );
    Ok(())
}

fn month() -> Result<()> {
    scan_for_days(30, |day, networks| {
        if let (1 | 2 | 10 | 20 | 30, Ok(resident)) = (day, megabytes("self", "VmRSS")) {
            println!("month: day {day:2}: {networks} networks in the table, {resident:.2} MB");
        }
    })
}

struct Daemon {
    process: Child,
    directory: tempfile::TempDir,
}

impl Daemon {
    fn start(forged: u32) -> Result<Self> {
        let directory = tempfile::tempdir()?;
        let process = Command::new(env::current_exe()?)
            .env(ROLE, forged.to_string())
            .current_dir(directory.path())
            .args([
                "--config=/dev/null",
                "--socket=socket",
                "--state-dir=.",
                "--channels=1,6,11,36,149",
            ])
            .spawn()?;
        Ok(Self { process, directory })
    }

    fn client(&self) -> Result<Client> {
        Ok(Client::connect(self.directory.path().join("socket"))?)
    }

    fn cpu_seconds(&self) -> Result<f64> {
        let mut nanoseconds = 0.0;
        for thread in fs::read_dir(format!("/proc/{}/task", self.process.id()))? {
            nanoseconds += first_number(&fs::read_to_string(thread?.path().join("schedstat"))?)?;
        }
        Ok(nanoseconds / 1e9)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn megabytes(process: &str, field: &str) -> Result<f64> {
    let status = fs::read_to_string(Path::new("/proc").join(process).join("status"))?;
    let (_, rest) = status.split_once(&format!("{field}:")).context("no such field")?;
    Ok(first_number(rest)? * 1024.0 / 1e6)
}

fn first_number(text: &str) -> Result<f64> {
    Ok(text.split_whitespace().next().context("no number")?.parse()?)
}
