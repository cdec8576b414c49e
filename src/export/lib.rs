//! `export`: the observations that have a position, for WiGLE, beaconDB or a map.
//!
//! From a daemon they are written as they are read, so memory does not grow with their number.

mod geojson;
mod geosubmit;
#[cfg(test)]
mod tests;
mod wigle;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use serde::Serialize;

use capture::Reader;
use model::{Observation, ObservedNetwork, Period, build};
use position::Zone;
use program::exit::Misuse;
use query::{Daemon, PeriodArgs};

const MAX_CAPTURE_NETWORKS: usize = 1_000_000;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Kismet logs, or captures with PPI positions, in place of the daemon's history
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What to write
    #[arg(long, value_enum)]
    format: Format,
    /// Write the sensor's track in place of the networks, as GeoJSON
    #[arg(long, conflicts_with = "files")]
    track: bool,
    /// A private zone for the files; repeat it for several. The daemon's are in its config
    #[arg(long, value_name = "LAT,LON,METRES", value_parser = parse_zone)]
    #[arg(requires = "files", allow_hyphen_values = true)]
    private: Vec<Zone>,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    daemon: Daemon,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// WiGLE's CSV 1.6, without private zones and names that opt out
    WigleCsv,
    /// Geosubmit 2, for beaconDB, without those and hidden networks
    Geosubmit,
    /// A point for every observation, private ones too
    Geojson,
}

/// What became of the observations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Counts {
    written: u64,
    private: u64,
    opted_out: u64,
    hidden: u64,
    alone: u64,
}

pub fn run(args: &Args) -> Result<()> {
    if args.track && args.format != Format::Geojson {
        bail!(Misuse("only GeoJSON can hold a track: give --format geojson".into()));
    }
    let (period, out) = (args.period.period()?, &mut BufWriter::new(io::stdout().lock()));
    let (counts, mut notes) = if args.files.is_empty() {
        from_daemon(out, args, period)?
    } else {
        from_files(out, args, period)?
    };
    out.flush()?;
    notes.push(counts.summary(if args.track { "track points" } else { "observations" }));
    for note in notes {
        writeln!(io::stderr(), "beaconwatch: {note}")?;
    }
    Ok(())
}

fn from_daemon(out: &mut impl Write, args: &Args, period: Period) -> Result<(Counts, Vec<String>)> {
    let mut client = args.daemon.connect()?;
    let status = client.status()?;
    let counts = if args.track {
        geojson::write_track(out, client.track(period)?.map(|it| Ok(it?)), status.simulated)?
    } else {
        write(out, args.format, client.observations(period)?.map(|it| Ok(it?)), status.simulated)?
    };
    let mut notes: Vec<_> = status.troubles.iter().map(|it| format!("warning: {it}")).collect();
    if status.simulated {
        notes.push("warning: these networks are simulated: do not upload them".into());
    }
    if counts == Counts::default() {
        notes.push(match status.position {
            Some(position) => format!("the position is now {}", position.summary),
            None => "positions are off: set `gpsd` or `fixed` under [position]".into(),
        });
    }
    Ok((counts, notes))
}

fn from_files(out: &mut impl Write, args: &Args, period: Period) -> Result<(Counts, Vec<String>)> {
    let replayed = engine::read_whole(Reader::open(&args.files)?, MAX_CAPTURE_NETWORKS)?;
    let mut notes: Vec<_> = replayed.warnings.iter().map(|it| format!("warning: {it}")).collect();
    if replayed.overflowed {
        notes
            .push(format!("warning: only {MAX_CAPTURE_NETWORKS} networks fit; export fewer files"));
    }
    if replayed.readings.is_empty() {
        notes.push("no beacon in these files has both a position and a signal".into());
    }
    let mut observations = Vec::new();
    for network in replayed.networks {
        let readings: Vec<_> = replayed.readings.of(&network).copied().collect();
        let private =
            args.private.iter().any(|zone| readings.iter().any(|it| zone.contains(&it.position)));
        let network = ObservedNetwork::from(network);
        observations.extend(readings.iter().filter(|it| period.contains(it.time)).map(|it| {
            let (time, position, signal_dbm) = (it.time, it.position, it.signal_dbm);
            build!(Observation { time, position, signal_dbm, private, network: network.clone() })
        }));
    }
    observations.sort_by_key(|it| (it.time, it.network.bssid));
    Ok((write(out, args.format, observations.into_iter().map(Ok), false)?, notes))
}

/// The observations are in order of time.
fn write(
    out: &mut impl Write,
    format: Format,
    observations: impl Iterator<Item = Result<Observation>>,
    simulated: bool,
) -> Result<Counts> {
    let mut counts = Counts::default();
    let admitted =
        observations.filter(|it| it.as_ref().map_or(true, |it| counts.admit(format, it)));
    let alone = match format {
        Format::WigleCsv => wigle::write(out, admitted, simulated).map(|()| 0)?,
        Format::Geosubmit => geosubmit::write(out, admitted, simulated)?,
        Format::Geojson => geojson::write_points(out, admitted, simulated).map(|()| 0)?,
    };
    Ok(Counts { written: counts.written - alone, alone, ..counts })
}

impl Counts {
    /// Counts the observation, and returns whether the format may have it.
    fn admit(&mut self, format: Format, observation: &Observation) -> bool {
        let ObservedNetwork { ssid, hidden, .. } = &observation.network;
        let left_out = match format {
            Format::Geojson => None,
            _ if observation.private => Some(&mut self.private),
            _ if ssid.as_deref().is_some_and(opts_out) => Some(&mut self.opted_out),
            Format::Geosubmit if ssid.is_none() || *hidden == Some(true) => Some(&mut self.hidden),
            _ => None,
        };
        let is_admitted = left_out.is_none();
        *left_out.unwrap_or(&mut self.written) += 1;
        is_admitted
    }

    fn summary(self, noun: &str) -> String {
        let reasons = [
            (self.private, "in private zones"),
            (self.opted_out, "of names that opt out"),
            (self.hidden, "of hidden networks"),
            (self.alone, "with no second network nearby"),
        ];
        let reasons = reasons.iter().filter(|(count, _)| *count > 0);
        let reasons: Vec<_> = reasons.map(|(count, reason)| format!("{count} {reason}")).collect();
        let left_out = if reasons.is_empty() { "" } else { "; left out " };
        format!("wrote {} {noun}{left_out}{}", self.written, reasons.join(", "))
    }
}

/// Google's and Microsoft's conventions for keeping a network out of location databases.
fn opts_out(name: &str) -> bool {
    let name = name.trim_end().to_ascii_lowercase();
    name.ends_with("_nomap") || name.contains("_optout")
}

fn parse_zone(text: &str) -> Result<Zone, &'static str> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|it| it.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[latitude, longitude, radius_m]) => Zone::new(latitude, longitude, radius_m),
        _ => Err("give a latitude, a longitude and a radius, such as 52.5163,13.3777,300"),
    }
}

/// A JSON object that ends with an array, which is written one item a line.
struct JsonList<'a, W> {
    out: &'a mut W,
    separator: &'static str,
}

impl<'a, W: Write> JsonList<'a, W> {
    /// `members` are those before the array, each with its comma.
    fn begin(out: &'a mut W, members: &str, name: &str, simulated: bool) -> io::Result<Self> {
        let mark = if simulated { r#""simulated":true,"# } else { "" };
        write!(out, r#"{{{members}{mark}"{name}":["#)?;
        Ok(Self { out, separator: "\n" })
    }

    fn push(&mut self, item: &impl Serialize) -> io::Result<()> {
        self.out.write_all(std::mem::replace(&mut self.separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut *self.out, item)?)
    }

    fn end(self) -> io::Result<()> {
        writeln!(self.out, "\n]}}")
    }
}
