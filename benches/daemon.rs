//! The daemon's processor time and memory: in a crowd, under a flood of forged addresses, and over
//! a simulated month. Name `crowd`, `flood` or `month` to run only that. Fails if a target is missed.

use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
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
    // First, because it runs in this process, where memory freed by the others would hide a leak.
    if is_wanted("month") {
        month()?;
    }
    if is_wanted("crowd") {
        crowd()?;
    }
    if is_wanted("flood") {
        flood()?;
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
    let (percent, peak) = (100.0 * cpu / seconds, daemon.peak_megabytes()?);
    println!(
        "crowd: {} networks, {:.0} beacons/s: {percent:.2}% of a core, {peak:.1} MB at the peak",
        daemon.client()?.status()?.networks,
        (frames()? - frames_before) as f64 / seconds,
    );
    ensure!(percent < 2.0 && peak < 20.0, "a crowd should take under 2% of a core and 20 MB");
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
        ensure!(began.elapsed() < Duration::from_secs(300), "the flood did not end");
        thread::sleep(Duration::from_secs(1));
    }
    let after = daemon.client()?.networks()?;
    let is_kept = |old: &&beaconwatch::api::Network| {
        after.iter().any(|new| (new.bssid, new.first_seen) == (old.bssid, old.first_seen))
    };
    let (peak, kept) = (daemon.peak_megabytes()?, known.iter().filter(is_kept).count());
    println!(
        "flood: {FORGED} forged addresses: {peak:.1} MB at the peak, {kept} of {} known networks \
         kept, slowest list {slowest:.0?}",
        known.len(),
    );
    ensure!(peak < 64.0 && kept == known.len(), "a flood should cost no network, nor 64 MB");
    Ok(())
}

fn month() -> Result<()> {
    let mut resident = Vec::new();
    scan_for_days(30, |day, networks| {
        if let (2 | 10 | 20 | 30, Ok(now)) = (day, megabytes("self", "VmRSS")) {
            println!("month: day {day:2}: {networks} networks in the table, {now:.2} MB");
            resident.push(now);
        }
    })?;
    // The table fills during the first day, which is how long it keeps a lost network.
    let is_flat = matches!(resident[..], [first, .., last] if last < 1.05 * first);
    ensure!(is_flat, "memory should be flat from the second day on");
    Ok(())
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

    fn peak_megabytes(&self) -> Result<f64> {
        megabytes(&self.process.id().to_string(), "VmHWM")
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
