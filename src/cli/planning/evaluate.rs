//! `beaconwatch evaluate`: the paper's evaluation, as a table, CSV and plots.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use clap::builder::RangedU64ValueParser;
use indicatif::{ProgressBar, ProgressStyle};

use super::common::{ListFormat, save, to_csv};
use super::plot::{self, Panel, Point, Series};
use super::scenario::seconds;
use output::{Align, TextTable, write_json};
use schedule::paper::evaluation::{Evaluation, MAX_SETS, Outcome, STRATEGIES};
use schedule::{Family, Strategy};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Only this one of the paper's two samples
    #[arg(long, value_enum, ignore_case = true)]
    family: Option<Sample>,
    /// Evaluate from 2 channels up to this many
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = within(2, 64))]
    max_channels: usize,
    /// Sets of intervals for each number of channels
    #[arg(long, value_name = "N", default_value_t = 150, value_parser = within(3, MAX_SETS))]
    sets: usize,
    /// About how long genopt may search for each set
    #[arg(long, value_name = "SECONDS", default_value = "0.2", value_parser = seconds)]
    time_limit: Duration,
    /// Decides which sets are drawn, and the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[arg(long, value_enum, default_value_t)]
    format: ListFormat,
    /// Also write evaluation.csv and a plot for each sample into this directory
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Sample {
    F1,
    F2,
}

fn within(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least as u64..=most as u64)
}

pub(super) fn run(args: Args, out: &mut impl Write) -> anyhow::Result<()> {
    let families: &[Family] = match args.family {
        Some(Sample::F1) => &[Family::F1],
        Some(Sample::F2) => &[Family::F2],
        None => &[Family::F1, Family::F2],
    };
    // Checked first, since the evaluation takes minutes.
    if let Some(directory) = &args.out {
        std::fs::create_dir_all(directory)
            .and_then(|()| Ok(rustix::fs::access(directory, rustix::fs::Access::WRITE_OK)?))
            .with_context(|| format!("cannot write into {}", directory.display()))?;
    }

    let evaluation = Evaluation { sets: args.sets, seed: args.seed, time_limit: args.time_limit };
    let style = ProgressStyle::with_template("{msg:16} {wide_bar} {pos}/{len} sets, {eta} left")?;
    let sets = families.len() * (args.max_channels - 1) * args.sets;
    let progress = ProgressBar::new(sets as u64).with_style(style);
    let mut outcomes = Vec::new();
    for &family in families {
        for channels in 2..=args.max_channels {
            progress.set_message(format!("{family}, {channels} channels"));
            outcomes.extend(evaluation.point(family, channels, || progress.inc(1))?);
        }
    }
    progress.finish_and_clear();

    if let Some(directory) = &args.out {
        save_all(directory, &outcomes)?;
    }
    match args.format {
        ListFormat::Table => write_table(out, &outcomes)?,
        ListFormat::Json => write_json(out, &outcomes)?,
        ListFormat::Csv => out.write_all(&to_csv(&outcomes)?)?,
    }
    Ok(())
}

fn save_all(directory: &Path, outcomes: &[Outcome]) -> anyhow::Result<()> {
    save(&directory.join("evaluation.csv"), to_csv(outcomes)?)?;
    for sample in outcomes.chunk_by(|a, b| a.family == b.family) {
        let name = format!("evaluation-{}.svg", sample[0].family).to_lowercase();
        save(&directory.join(name), draw(sample)?)?;
    }
    Ok(())
}

fn write_table(out: &mut impl Write, outcomes: &[Outcome]) -> io::Result<()> {
    for point in outcomes.chunks(STRATEGIES.len()) {
        let Outcome { family, channels, sets, sets_solved, .. } = point[0];
        writeln!(
            out,
            "{family} on {channels} channels: optimum proved for {sets_solved} of {sets} sets"
        )?;
        let mut table = TextTable::new(&[
            ("STRATEGY", Align::Left),
            ("EMDT/BOUND", Align::Right),
            ("EMDT/BEST", Align::Right),
            ("MAKESPAN", Align::Right),
            ("ACTIVE", Align::Right),
            ("SWITCHES", Align::Right),
        ]);
        for one in point {
            table.row([
                one.strategy.to_string(),
                format!("{:.3}±{:.3}", one.emdt, one.emdt_ci95),
                format!("{:.3}±{:.3}", one.emdt_over_best, one.emdt_over_best_ci95),
                format!("{:.3}±{:.3}", one.makespan, one.makespan_ci95),
                format!("{:.3}±{:.3}", one.active_slots, one.active_slots_ci95),
                format!("{:.1}±{:.1}", one.switches, one.switches_ci95),
            ]);
        }
        table.write(out)?;
        writeln!(out)?;
    }
    writeln!(
        out,
        "Each figure is a mean ratio to the least possible, with its 95% interval. Where the\n\
         optimum is not proved, EMDT/BOUND divides by a proved lower bound and EMDT/BEST by\n\
         the best schedule found; the ratio to the optimum lies between the two."
    )
}

fn draw(sample: &[Outcome]) -> anyhow::Result<String> {
    type Metric = fn(&Outcome) -> (f64, f64);
    // PSV's EMDT would flatten all the others, so it has a panel of its own.
    let panels: [(&str, bool, Metric); 6] = [
        ("EMDT / proved lower bound", true, |one| (one.emdt, one.emdt_ci95)),
        ("Switches / fewest possible", true, |one| (one.switches, one.switches_ci95)),
        ("EMDT / proved lower bound, without psv", false, |one| (one.emdt, one.emdt_ci95)),
        ("EMDT / best found, without psv", false, |one| {
            (one.emdt_over_best, one.emdt_over_best_ci95)
        }),
        ("Makespan / least possible", true, |one| (one.makespan, one.makespan_ci95)),
        ("Active slots / fewest possible", true, |one| (one.active_slots, one.active_slots_ci95)),
    ];
    let panels = panels.map(|(title, with_psv, metric)| {
        let line = |strategy| {
            let shown = with_psv || strategy != Strategy::Psv;
            let points = sample.iter().filter(|one| shown && one.strategy == strategy).map(|one| {
                let (y, margin) = metric(one);
                Point { x: one.channels as f64, y, margin }
            });
            points.collect()
        };
        Panel { title: title.into(), x_label: "channels", lines: STRATEGIES.map(line).into() }
    });
    let series = STRATEGIES.map(|strategy| Series { name: strategy.to_string(), dashed: false });
    let Outcome { family, sets, .. } = sample[0];
    plot::lines(
        &format!("{family} sample: means of {sets} sets, with 95% intervals"),
        &series,
        &panels,
    )
}
