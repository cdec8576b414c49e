//! `beaconwatch export`. From a daemon, observations are written as they are read, so memory does
//! not grow with their number.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use api::Client;
use capture::Reader;
use model::{Bssid, Observation, Period};
use output::wording::note;
use position::Zone;
use program::exit::Misuse;
use query::{Daemon, PeriodArgs, Target};

use crate::captures::Survey;
use crate::selection::{Format, Selection};
use crate::{estimate, geojson, geosubmit, wigle};

/// The arguments of `export`.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Kismet logs, or captures with positions, in place of the daemon's history
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What to write
    #[arg(long, value_enum)]
    format: Format,
    /// Write the sensor's track in place of the networks, as GeoJSON
    #[arg(long, conflicts_with_all = ["files", "estimate", "exclude", "keep_travelling"])]
    track: bool,
    /// Write one estimated point for each access point, as GeoJSON
    #[arg(long)]
    estimate: bool,
    /// A private zone for the files; repeat it for several. The daemon's are in its config
    #[arg(long, value_name = "LAT,LON,METRES", value_parser = parse_zone)]
    #[arg(requires = "files", allow_hyphen_values = true)]
    private: Vec<Zone>,
    /// Leave out this network; repeat it for several
    #[arg(long, value_name = "NAME|BSSID")]
    exclude: Vec<Target>,
    /// Keep the networks that travel, such as a car's hotspot
    #[arg(long)]
    keep_travelling: bool,
    /// The most networks to read from the files; a warning says if there were more
    #[arg(long, value_name = "N", default_value_t = engine::DEFAULT_MAX_NETWORKS)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_networks: u32,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    daemon: Daemon,
}

/// Runs `export`.
pub fn run(args: &Args) -> Result<()> {
    if (args.track || args.estimate) && args.format != Format::Geojson {
        let what = if args.track { "a track" } else { "estimates" };
        bail!(Misuse(format!("only GeoJSON can hold {what}: give --format geojson")));
    }
    let (period, out) = (args.period.period()?, &mut BufWriter::new(io::stdout().lock()));
    let mut selection = Selection::new(args.format, &args.exclude, args.keep_travelling);
    let written = if args.files.is_empty() {
        from_daemon(out, args, period, &mut selection)?
    } else {
        from_files(out, args, period, &mut selection)?
    };
    out.flush()?;
    selection.warnings().for_each(note);
    note(format!("wrote {written}{}", selection.left_out_clause()));
    Ok(())
}

fn from_daemon(
    out: &mut impl Write,
    args: &Args,
    period: Period,
    selection: &mut Selection,
) -> Result<String> {
    let mut client = args.daemon.connect()?;
    let status = client.status()?;
    let (written, is_empty) = if args.track {
        let count = geojson::write_track(
            out,
            client.track(period)?.map(|point| Ok(point?)),
            status.simulated,
        )?;
        (format!("{count} track points"), count == 0)
    } else {
        let access_points = args.estimate.then(|| stored_access_points(&mut client)).transpose()?;
        let observations = client.observations(period)?.map(|observation| Ok(observation?));
        (
            write(out, selection, observations, access_points, status.simulated)?,
            selection.is_empty(),
        )
    };
    status.troubles.iter().for_each(|trouble| note(format!("warning: {trouble}")));
    if status.simulated {
        note("warning: these networks are simulated: do not upload them");
    }
    match status.position {
        Some(position) if is_empty => note(format!("the position is now {}", position.summary)),
        None if is_empty => note("positions are off: set `gpsd` or `fixed` under [position]"),
        _ => {}
    }
    Ok(written)
}

fn stored_access_points(client: &mut Client) -> Result<HashMap<Bssid, String>> {
    let mut networks = client.new_networks(Period::default())?;
    scan::access_points::group(&mut networks, &Default::default());
    Ok(estimate::access_points(&networks))
}

fn from_files(
    out: &mut impl Write,
    args: &Args,
    period: Period,
    selection: &mut Selection,
) -> Result<String> {
    let survey = Survey::read(
        Reader::open(&args.files)?,
        period,
        &args.private,
        args.max_networks as usize,
    )?;
    survey.warnings.iter().for_each(|warning| note(format!("warning: {warning}")));
    let access_points = args.estimate.then(|| estimate::access_points(&survey.networks));
    write(out, selection, survey.observations().map(Ok), access_points, false)
}

/// Takes observations in order of time, and says what it wrote. With `access_points`, it writes
/// an estimate for each.
pub(crate) fn write(
    out: &mut impl Write,
    selection: &mut Selection,
    observations: impl Iterator<Item = Result<Observation>>,
    access_points: Option<HashMap<Bssid, String>>,
    simulated: bool,
) -> Result<String> {
    let format = selection.format;
    let admitted = observations
        .filter(|read| read.as_ref().map_or(true, |observation| selection.admit(observation)));
    match (format, access_points) {
        (Format::WigleCsv, _) => wigle::write(out, admitted, simulated)?,
        (Format::Geosubmit, _) => geosubmit::write(out, admitted, simulated)?,
        (Format::Geojson, None) => geojson::write_points(out, admitted, simulated)?,
        (Format::Geojson, Some(access_points)) => {
            let estimates = estimate::estimates(admitted, &access_points)?;
            geojson::write_estimates(out, &estimates, simulated)?;
            return Ok(format!(
                "{} estimates from {} observations",
                estimates.len(),
                selection.admitted
            ));
        }
    }
    Ok(format!("{} observations", selection.admitted))
}

fn parse_zone(text: &str) -> Result<Zone, &'static str> {
    let numbers: Result<Vec<f64>, _> =
        text.split(',').map(|number| number.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[latitude, longitude, radius_m]) => Zone::new(latitude, longitude, radius_m),
        _ => Err("give a latitude, a longitude and a radius, such as 52.5163,13.3777,300"),
    }
}
