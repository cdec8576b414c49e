//! `beaconwatch advise`: gathers the evidence, and prints the ranking or the plan.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use api::Client;
use model::{Band, ScanState, Status};
use output::wording::{joined, note, note_caveats, troubles};
use output::{Align, TextTable, write_csv, write_json};
use query::Daemon;
use query::wait::status_after_first_sweep;

use crate::captures::Captures;
use crate::evidence::Evidence;
use crate::options::Options;
use crate::plan::{Plan, plan_for};
use crate::rank::{Advice, Choice, advise};

/// How many choices of each band and width the table shows without `--all`.
const SHOWN: usize = 3;
/// A daemon that has just started gets this long to listen before a provisional answer.
const FIRST_ANSWER_AFTER: Duration = Duration::from_millis(4500);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Scripts count columns, so a new field goes at the end.
#[rustfmt::skip]
const CHOICE_COLUMNS: [&str; 18] = [
    "band", "channel", "freq_mhz", "width_mhz", "center_mhz", "rank", "cost", "dfs", "indoor_only",
    "access_points", "strongest_dbm", "utilization_percent", "busy_percent", "noise_dbm", "in_use",
    "reason", "max_power_dbm", "provisional",
];
#[rustfmt::skip]
const PLAN_COLUMNS: [&str; 16] = [
    "access_point", "bssid", "ssid", "band", "from_channel", "from_width_mhz", "channel", "freq_mhz",
    "width_mhz", "center_mhz", "changes", "cost_before", "cost", "dfs", "max_power_dbm", "measured_at",
];

/// The arguments of `advise`.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Captures to go by, in place of the daemon. With --plan, one from beside each access point
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Assign channels to all your access points together, with few changes
    #[arg(long, conflicts_with = "all")]
    plan: bool,
    #[command(flatten)]
    options: Options,
    /// Only this band: 2.4, 5 or 6
    #[arg(long)]
    band: Option<Band>,
    /// Only this width
    #[arg(long, value_name = "MHZ", value_parser = ["20", "40", "80", "160", "320"])]
    width: Option<String>,
    /// Show more than the best three, and on 2.4 GHz more than channels 1, 6 and 11
    #[arg(short, long)]
    all: bool,
    /// Wait for the daemon's first sweep, in place of a provisional answer
    #[arg(short, long, conflicts_with = "files")]
    wait: bool,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// Runs `advise`.
pub fn run(args: &Args) -> Result<()> {
    if !args.files.is_empty() {
        let files_per_place = if args.plan { 1 } else { args.files.len() };
        return answer(&Captures::read(args.files.chunks(files_per_place))?.evidence(), args);
    }
    let mut client = args.daemon.connect()?;
    let status =
        if args.wait { status_after_first_sweep(&mut client)? } else { early_status(&mut client)? };
    answer(&Evidence::of_daemon(&status, &client.networks()?), args)
}

/// The status once a sweep is complete, or the daemon has had a few seconds to listen.
fn early_status(client: &mut Client) -> Result<Status> {
    let mut status = client.status()?;
    let deadline = Instant::now() + FIRST_ANSWER_AFTER.saturating_sub(status.uptime_us.into());
    let is_starting = |status: &Status| match status.state {
        ScanState::Scanning => status.last_sweep.is_none(),
        ScanState::Waiting => troubles(status).is_empty(),
        _ => false,
    };
    while is_starting(&status) && Instant::now() < deadline {
        thread::sleep(POLL_INTERVAL);
        status = client.status()?;
    }
    note_caveats(&status);
    Ok(status)
}

fn answer(evidence: &Evidence, args: &Args) -> Result<()> {
    let bands = args.band.map_or(Band::ALL.to_vec(), |band| vec![band]);
    let width_mhz = args.width.as_deref().map(str::parse).transpose()?;
    let mut out = BufWriter::new(io::stdout().lock());
    if args.plan {
        let plan = plan_for(evidence, &args.options, &bands, width_mhz);
        plan.notes.iter().for_each(note);
        if plan.radios.is_empty() {
            bail!("none of your access points is heard; name them with --own NAME");
        }
        match args.format {
            Format::Table => write_plan(&mut out, &plan)?,
            Format::Json => write_json(&mut out, &plan)?,
            Format::Csv => write_csv(&mut out, &PLAN_COLUMNS, &plan.radios)?,
        }
        return Ok(out.flush()?);
    }
    let Advice { mut choices, notes } = advise(evidence, &args.options, args.all);
    choices.retain(|choice| {
        bands.contains(&choice.band) && width_mhz.is_none_or(|width| width == choice.width_mhz)
    });
    notes.iter().for_each(note);
    if choices.is_empty() {
        note("there is nothing to rank: no channel that is asked for and allowed was listened to");
    }
    match args.format {
        Format::Table if choices.is_empty() => {}
        Format::Table => {
            write_ranking(&mut out, choices, if args.all { usize::MAX } else { SHOWN })?
        }
        Format::Json => write_json(&mut out, &choices)?,
        Format::Csv => write_csv(&mut out, &CHOICE_COLUMNS, &choices)?,
    }
    Ok(out.flush()?)
}

fn write_ranking(out: &mut impl Write, mut choices: Vec<Choice>, shown: usize) -> io::Result<()> {
    use Align::{Left, Right};
    #[rustfmt::skip]
    let mut table = TextTable::new(&[
        ("BAND", Left), ("MHZ", Right), ("RANK", Right), ("CH", Right), ("COST", Right),
        ("MAX DBM", Right), ("NOTES", Left), ("WHY", Left),
    ]);
    let group_of = |choice: &Choice| (choice.band, choice.width_mhz);
    choices.sort_by_key(group_of);
    for group in choices.chunk_by(|one, other| group_of(one) == group_of(other)) {
        // A channel in use is shown wherever it ranks, to compare with.
        let is_shown = |(index, choice): &(usize, &Choice)| *index < shown || choice.in_use;
        for (_, choice) in group.iter().enumerate().filter(is_shown) {
            table.row([
                choice.band.to_string(),
                choice.width_mhz.to_string(),
                choice.rank.to_string(),
                joined(choice.channel),
                format!("{:.2}", choice.cost),
                joined(choice.max_power_dbm),
                words([
                    (choice.dfs, "DFS"),
                    (choice.indoor_only, "indoors"),
                    (choice.in_use, "yours"),
                    (choice.provisional, "provisional"),
                ]),
                choice.reason.clone(),
            ]);
        }
    }
    table.write(out)
}

fn write_plan(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    use Align::{Left, Right};
    #[rustfmt::skip]
    let mut table = TextTable::new(&[
        ("ACCESS POINT", Left), ("NAME", Left), ("BAND", Left), ("NOW", Right), ("PLAN", Right),
        ("COST NOW", Right), ("COST", Right), ("MAX DBM", Right), ("NOTES", Left),
        ("MEASURED AT", Left),
    ]);
    for radio in &plan.radios {
        table.row([
            radio.access_point.clone(),
            radio.ssid.clone().unwrap_or_default(),
            radio.band.to_string(),
            format!("{}/{}", joined(radio.from_channel), radio.from_width_mhz),
            format!("{}/{}", joined(radio.channel), radio.width_mhz),
            format!("{:.2}", radio.cost_before),
            format!("{:.2}", radio.cost),
            joined(radio.max_power_dbm),
            words([
                (radio.changes, "change"),
                (radio.dfs, "DFS"),
                (plan.provisional, "provisional"),
            ]),
            radio.measured_at.clone().unwrap_or_default(),
        ]);
    }
    table.write(out)?;
    let Plan { changes, cost_before, cost, .. } = plan;
    match changes {
        0 => writeln!(
            out,
            "\nKeep every channel: no change would lower the cost of {cost:.2} by much."
        ),
        _ => writeln!(
            out,
            "\nChange {changes} of {} radios. The cost goes from {cost_before:.2} to {cost:.2}.",
            plan.radios.len()
        ),
    }
}

fn words<const N: usize>(words: [(bool, &str); N]) -> String {
    joined(words.into_iter().filter_map(|(applies, word)| applies.then_some(word)))
}
