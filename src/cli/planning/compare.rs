//! `beaconwatch compare`: all strategies and the usual hoppers on the user's scenario.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::common::{ListFormat, classify_error, mean_time, percent, save, to_csv};
use super::plot::{self, Panel, Point, Series};
use super::scenario::ScenarioArgs;
use model::Micros;
use output::{Align, TextTable, write_json};
use schedule::comparison::{Comparison, Contender, WithLoss};

const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const BARS_PER_CURVE: usize = 12;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[arg(long, value_enum, default_value_t)]
    format: ListFormat,
    /// Also plot the share of networks found over time into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

#[derive(Serialize)]
struct CsvRow<'a> {
    name: &'a str,
    emdt_us: Option<f64>,
    makespan_us: Micros,
    missed: f64,
    switches: usize,
    note: Option<&'a str>,
    loss_p50_us: Option<Micros>,
    loss_p80_us: Option<Micros>,
    loss_p90_us: Option<Micros>,
    loss_found: Option<f64>,
}

pub(super) fn run(args: Args, out: &mut impl Write) -> anyhow::Result<()> {
    let (scenario, options) = args.scenario.into_parts();
    let comparison = Comparison::of(&scenario, &options).map_err(classify_error)?;
    if let Some(path) = &args.svg {
        save(path, draw(&comparison)?)?;
    }
    match args.format {
        ListFormat::Table => {
            write_lossless(out, &comparison)?;
            write_with_loss(out, &comparison)?;
        }
        ListFormat::Json => write_json(out, &comparison)?,
        ListFormat::Csv => out.write_all(&to_csv(comparison.contenders.iter().map(csv_row))?)?,
    }
    Ok(())
}

fn csv_row(one: &Contender) -> CsvRow<'_> {
    let Contender { emdt_us, makespan_us, missed, switches, with_loss, .. } = *one;
    CsvRow {
        name: &one.name,
        emdt_us,
        makespan_us,
        missed,
        switches,
        note: one.note.as_deref(),
        loss_p50_us: with_loss.and_then(|loss| loss.p50_us),
        loss_p80_us: with_loss.and_then(|loss| loss.p80_us),
        loss_p90_us: with_loss.and_then(|loss| loss.p90_us),
        loss_found: with_loss.map(|loss| loss.found),
    }
}

fn write_lossless(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let span = comparison.times_us.last().copied().unwrap_or_default();
    let mut table = TextTable::new(&[
        ("STRATEGY", Align::Left),
        ("MEAN", Align::Right),
        ("/BOUND", Align::Right),
        ("LAST", Align::Right),
        ("SWITCHES", Align::Right),
        ("FOUND", Align::Left),
        ("", Align::Left),
    ]);
    for one in &comparison.contenders {
        let missed = (one.missed > 0.0).then(|| format!("misses {}", percent(one.missed)));
        let notes: Vec<_> = [one.note.clone(), missed].into_iter().flatten().collect();
        let over_bound = one.emdt_us.map(|mean| mean / comparison.lower_bound_us);
        table.row([
            one.name.clone(),
            mean_time(one.emdt_us),
            over_bound.map(|ratio| format!("{ratio:.3}")).unwrap_or_default(),
            one.makespan_us.to_string(),
            one.switches.to_string(),
            sparkline(&one.share_found),
            notes.join("; "),
        ]);
    }
    writeln!(out, "If no beacon is lost:")?;
    table.write(out)?;
    let bound = mean_time(Some(comparison.lower_bound_us));
    writeln!(
        out,
        "\nMEAN and LAST are times until a network is found. No complete plan's mean beats"
    )?;
    writeln!(out, "{bound}. FOUND is the share found, from 0 to {span}.")?;
    for one in &comparison.left_out {
        // The remedy is another strategy, and those are all in the table.
        let cause = one.reason.rsplit_once(": ").map_or(one.reason.as_str(), |(cause, _)| cause);
        writeln!(out, "Without {}: {cause}.", one.name)?;
    }
    Ok(())
}

fn write_with_loss(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let Some(length) = comparison.loss_length_us else { return Ok(()) };
    let mut rows: Vec<_> =
        comparison.contenders.iter().filter_map(|one| Some((one, one.with_loss?))).collect();
    rows.sort_by_key(|(_, loss)| [loss.p80_us, loss.p50_us].map(|time| time.unwrap_or(length)));
    let mut table = TextTable::new(&[
        ("STRATEGY", Align::Left),
        ("50%", Align::Right),
        ("80%", Align::Right),
        ("90%", Align::Right),
        ("FOUND", Align::Right),
    ]);
    let time = |time: Option<Micros>| time.map_or("later".into(), |time| time.to_string());
    for (one, WithLoss { p50_us, p80_us, p90_us, found }) in rows {
        table.row([one.name.clone(), time(p50_us), time(p80_us), time(p90_us), percent(found)]);
    }
    writeln!(out, "\nWith the beacon loss of real air:")?;
    table.write(out)?;
    writeln!(out, "\nThe times are until that share is found. FOUND is the share after {length}.")
}

fn sparkline(shares: &[f64]) -> String {
    let step = shares.len() / BARS_PER_CURVE;
    let bar = |share: &f64| BARS[(share * (BARS.len() - 1) as f64) as usize];
    shares.iter().step_by(step).skip(1).map(bar).collect()
}

fn draw(comparison: &Comparison) -> anyhow::Result<String> {
    let (series, lines): (Vec<_>, _) = (comparison.contenders.iter())
        .map(|one| {
            let points = comparison.times_us.iter().zip(&one.share_found).map(|(time, share)| {
                Point { x: time.as_secs_f64(), y: share * 100.0, margin: 0.0 }
            });
            (Series { name: one.name.clone(), dashed: one.dwell_us.is_some() }, points.collect())
        })
        .unzip();
    let title = "Percent found; where curves coincide, the first listed is on top".into();
    plot::lines(
        "Networks found over time, if no beacon is lost",
        &series,
        &[Panel { title, x_label: "seconds", lines }],
    )
}
