//! The memory of an eight-hour drive past 100,000 networks, and of exporting them from a daemon.
//! Fails if a target is missed.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use beaconwatch::api::{Client, Period};
use daemon::virtual_drive::{Route, VirtualDrive};

const NETWORKS: u32 = 100_000;

fn main() -> Result<()> {
    let state = tempfile::tempdir()?;
    let (history, socket) = (state.path().join("simulated"), state.path().join("socket"));
    drive_for_hours(8, NETWORKS, &history)?;
    let peak = peak_megabytes(std::process::id()).context("no peak")?;
    let mebibytes = fs::metadata(history.join("history.sqlite"))?.len() >> 20;
    println!("drive: {peak:.1} MB at the peak, and a history of {mebibytes} MiB");
    ensure!(peak < 64.0, "a drive should take under 64 MB");

    let mut daemon = Command::new(env!("CARGO_BIN_EXE_beaconwatchd"))
        .args(["--simulate", "--config=/dev/null", "--state-dir=.", "--socket=socket"])
        .current_dir(state.path())
        .stderr(Stdio::null())
        .spawn()?;
    thread::sleep(Duration::from_secs(3));
    let outcome = export_all(&socket);
    let peak = peak_megabytes(daemon.id());
    daemon.kill()?;
    daemon.wait()?;
    outcome?;
    let peak = peak.context("the daemon has ended")?;
    println!("daemon: {peak:.1} MB at the peak of the exports");
    ensure!(peak < 64.0, "the daemon should serve an export in under 64 MB");
    Ok(())
}

fn export_all(socket: &Path) -> Result<()> {
    let mut client = Client::connect(socket)?;
    let observations = client.observations(Period::default())?;
    let stored: Vec<_> =
        observations.map(|observation| Ok(observation?.network.bssid)).collect::<Result<_>>()?;
    let networks = stored.iter().collect::<HashSet<_>>().len();
    println!("history: {} observations of {networks} networks", stored.len());
    ensure!(networks >= NETWORKS as usize, "every network should be stored");

    let rows = export(socket, "wigle-csv")? - 2;
    let features = export(socket, "geojson")? - 2;
    export(socket, "geosubmit")?;
    ensure!([rows, features] == [stored.len(); 2], "every observation should be exported");
    Ok(())
}

/// Returns the number of lines.
fn export(socket: &Path, format: &str) -> Result<usize> {
    let began = Instant::now();
    let mut export = Command::new(env!("CARGO_BIN_EXE_beaconwatch"))
        .args(["export", "--format", format])
        .env("BEACONWATCH_SOCKET", socket)
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut lines, mut peaks) = (0_usize, Vec::new());
    for line in BufReader::new(export.stdout.take().context("no pipe")?).lines() {
        line?;
        lines += 1;
        if lines.is_multiple_of(1_000) {
            peaks.extend(peak_megabytes(export.id()));
        }
    }
    ensure!(export.wait()?.success(), "the export failed");
    let (first, last) = peaks.first().zip(peaks.last()).context("too few lines")?;
    println!(
        "{format}: {lines} lines in {:.1?}; {first:.1} MB after the first 1,000, and {last:.1} MB \
         at the end",
        began.elapsed()
    );
    ensure!(last - first < 1.0, "an export's memory should be flat");
    Ok(lines)
}

/// `None` once the process has ended.
fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

/// Drives past so many networks in virtual time, and leaves a history of the default size.
fn drive_for_hours(hours: u64, networks: u32, directory: &Path) -> Result<()> {
    let route = Route { networks, seconds: hours * 3_600 };
    let mut drive = VirtualDrive::start(route, directory, 128 << 20)?;
    for minute in 1..=hours * 60 + 5 {
        drive.run_to(60 * minute)?;
        ensure!(drive.troubles().is_empty(), "{:?}", drive.troubles());
    }
    Ok(())
}
