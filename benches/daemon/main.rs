//! The daemon's processor time and memory: in a crowd, under a flood of forged addresses, and over
//! a simulated month; and how late it switches while a client lists a full table. Name `crowd`,
//! `flood`, `month` or `lateness` to run only that, or `memory` to judge only the limits on memory,
//! which hold on a busy machine too. Fails if a target is missed.

mod loads;

use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use beaconwatch::api::Client;
use loads::{scan_for_days, serve_a_crowd};

const FORGED: u32 = 1_000_000;
/// So many networks that the daemon hears over 2,000 beacons a second.
const CROWD: u32 = 1_125;
/// The default size of the table.
const FULL_TABLE: u32 = 10_000;
/// `status` gives the lateness of at most so many of the latest switches.
const SWITCHES: u64 = 1_024;
/// Tells this program to be the daemon. Holds the numbers of networks and of forged addresses.
const ROLE: &str = "BENCH_DAEMON_AIR";

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().collect();
    if let Some((residents, forged)) = env::var(ROLE).unwrap_or_default().split_once(' ') {
        return serve_a_crowd(&arguments, residents.parse()?, forged.parse()?);
    }
    let named: Vec<_> = arguments[1..].iter().filter(|word| !word.starts_with('-')).collect();
    let is_named = |part| named.iter().any(|&word| word == part);
    let only_memory = is_named("memory");
    let is_wanted = |part| named.is_empty() || is_named(part) || only_memory && part != "lateness";
    // First, because it runs in this process, where memory freed by the others would hide a leak.
    if is_wanted("month") {
        month()?;
    }
    if is_wanted("crowd") {
        let percent = crowd()?;
        ensure!(only_memory || percent < 2.0, "a crowd should take under 2% of a core");
    }
    if is_wanted("flood") {
        flood()?;
    }
    if is_wanted("lateness") {
        lateness()?;
    }
    Ok(())
}

/// Returns the percentage of a core that the daemon took.
fn crowd() -> Result<f64> {
    let daemon = Daemon::start(CROWD, 0, &[])?;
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
    ensure!(peak < 20.0, "a crowd should take under 20 MB");
    Ok(percent)
}

fn flood() -> Result<()> {
    let daemon = Daemon::start(CROWD, FORGED, &[])?;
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

/// Few networks go on beaconing: the emulated radio hands over a dwell's frames at its end, so a
/// crowd's would count as lateness. The short interval gives enough switches in half a minute.
fn lateness() -> Result<()> {
    let daemon = Daemon::start(25, FULL_TABLE, &["--intervals=25", "--strategy=psv"])?;
    thread::sleep(Duration::from_secs(15));
    let mut client = daemon.client()?;
    let mut measure = |label: &str, load: &dyn Fn(&mut Client) -> Result<()>| {
        let radio = |client: &mut Client| client.status()?.radios.pop().context("no radio");
        let (began, first, mut rounds) = (Instant::now(), radio(&mut client)?.switches, 0);
        while radio(&mut client)?.switches < first + SWITCHES {
            ensure!(began.elapsed() < Duration::from_secs(300), "the radio hardly switches");
            load(&mut client)?;
            rounds += 1;
        }
        let radio = radio(&mut client)?;
        let (p50, p99) = radio.lateness_p50_us.zip(radio.lateness_p99_us).context("no lateness")?;
        println!("lateness: {label}, {rounds} times: median {p50}, p99 {p99}");
        Ok(Duration::from(p99))
    };
    measure("a client waits a second", &|_| {
        thread::sleep(Duration::from_secs(1));
        Ok(())
    })?;
    let p99 = measure("a client lists 10,000 networks", &|client| {
        let listed = client.networks()?.len();
        ensure!(listed == FULL_TABLE as usize, "the table holds {listed} networks");
        Ok(())
    })?;
    ensure!(p99 < Duration::from_millis(1), "switches should be under 1 ms late at p99");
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
    fn start(residents: u32, forged: u32, flags: &[&str]) -> Result<Self> {
        let directory = tempfile::tempdir()?;
        let process = Command::new(env::current_exe()?)
            .env(ROLE, format!("{residents} {forged}"))
            .current_dir(directory.path())
            .args([
                "--config=/dev/null",
                "--socket=socket",
                "--state-dir=.",
                "--channels=1,6,11,36,149",
            ])
            .args(flags)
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
