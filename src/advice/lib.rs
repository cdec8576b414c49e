//! `advise`: which channel to put an access point on. The web page shows the same ranking.

mod block;
mod evidence;
mod neighbors;
mod rank;
mod regulatory;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::bail;

use capture::Reader;
use engine::Replayed;
use evidence::Note;
pub use evidence::{Evidence, own_addresses};
use model::{Band, Network};
use output::wording::{joined, note};
use output::{Align, TextTable, write_csv, write_json};
use program::exit::Misuse;
use query::wait::status_after_first_sweep;
use query::{Daemon, Target};
use rank::Choice;
use rank::Ranking;
use regulatory::{DATABASE, Domain};
use scan::access_points;

const MAX_NETWORKS: usize = 1_000_000;
/// How many choices of each band and width the table shows without `--all`.
const SHOWN: usize = 3;

#[rustfmt::skip]
const CSV_COLUMNS: [&str; 16] = [
    "band", "channel", "freq_mhz", "width_mhz", "center_mhz", "rank", "cost", "dfs", "indoor_only",
    "access_points", "strongest_dbm", "utilization_percent", "busy_percent", "noise_dbm", "in_use",
    "reason",
];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Captures to go by, in place of the daemon
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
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
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

/// What the user can tell that the air does not.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Options {
    /// Leave this network's access point out, besides the daemon's own networks; may be repeated
    #[arg(long, value_name = "NAME|BSSID")]
    own: Vec<Target>,
    /// Keep to this country's rules [default: the radio's, or the one that networks announce]
    #[arg(long, value_name = "CODE", value_parser = country)]
    country: Option<String>,
    /// Leave out channels that need radar detection
    #[arg(long)]
    no_dfs: bool,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

#[derive(serde::Serialize)]
pub struct Advice {
    /// By band, and within each the best first.
    choices: Vec<Choice>,
    notes: Vec<String>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let evidence =
        if args.files.is_empty() { ask_daemon(&args.daemon)? } else { read_captures(&args.files)? };
    let is_heard = |target: &Target| evidence.networks.iter().any(|it| matches(target, it));
    if !args.options.own.iter().all(is_heard) {
        note("a network given with --own was not heard; names must match exactly");
    }
    let Advice { mut choices, notes } = advise(evidence, &args.options, args.all);
    choices.retain(|choice| {
        args.band.is_none_or(|band| band == choice.band)
            && args.width.as_ref().is_none_or(|width| *width == choice.width_mhz.to_string())
    });
    notes.iter().for_each(note);
    if choices.is_empty() {
        note("there is nothing to rank: no channel that is asked for and allowed was listened to");
    }
    let mut out = BufWriter::new(io::stdout().lock());
    match args.format {
        Format::Table if choices.is_empty() => {}
        Format::Table => write_table(&mut out, choices, if args.all { usize::MAX } else { SHOWN })?,
        Format::Json => write_json(&mut out, &choices)?,
        Format::Csv => write_csv(&mut out, &CSV_COLUMNS, &choices)?,
    }
    Ok(out.flush()?)
}

fn read_captures(files: &[PathBuf]) -> anyhow::Result<Evidence> {
    let mut listened = BTreeSet::new();
    let Replayed { mut networks, overflowed, warnings, .. } =
        engine::read_whole_with(Reader::open(files)?, MAX_NETWORKS, |packet, _, _| {
            listened.extend(dot11::heard_on(packet));
        })?;
    if overflowed {
        bail!("the captures hold over {MAX_NETWORKS} networks; give those of one place");
    }
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    access_points::group(&mut networks, &Default::default());
    Ok(Evidence::of_capture(networks, listened))
}

fn ask_daemon(daemon: &Daemon) -> anyhow::Result<Evidence> {
    let mut client = daemon.connect()?;
    let status = status_after_first_sweep(&mut client)?;
    Ok(Evidence::of_daemon(&status, client.networks()?))
}

pub fn advise(mut evidence: Evidence, options: &Options, all_channels: bool) -> Advice {
    evidence.country = options.country.clone().or(evidence.country);
    let (domain, domain_note) = evidence.domain(&fs::read(DATABASE).unwrap_or_default());
    let is_own = |it: &Network| {
        evidence.own.contains(&it.bssid) || options.own.iter().any(|target| matches(target, it))
    };
    let neighbors = neighbors::neighbors(&evidence.networks, is_own);
    let ranking =
        Ranking { evidence: &evidence, neighbors, domain, all_channels, no_dfs: options.no_dfs };
    Advice {
        choices: Band::ALL.into_iter().flat_map(|band| ranking.of_band(band)).collect(),
        notes: evidence.notes.iter().chain(&domain_note).map(Note::to_string).collect(),
    }
}

fn matches(target: &Target, network: &Network) -> bool {
    match target {
        Target::Bssid(bssid) => network.bssid == *bssid,
        Target::Name(name) => network.ssid.as_deref() == Some(name.as_str()),
    }
}

fn country(text: &str) -> Result<String, Misuse> {
    let code = text.to_ascii_uppercase();
    let is_code = code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_listed = |database: Vec<u8>| Domain::of_country(&database, &code).is_some();
    if is_code && fs::read(DATABASE).map_or(true, is_listed) {
        return Ok(code);
    }
    Err(Misuse("give the two letters of a country in wireless-regdb, such as DE or US".into()))
}

fn write_table(out: &mut impl Write, mut choices: Vec<Choice>, shown: usize) -> io::Result<()> {
    use Align::{Left, Right};
    #[rustfmt::skip]
    let mut table = TextTable::new(&[
        ("BAND", Left), ("MHZ", Right), ("RANK", Right), ("CH", Right), ("COST", Right),
        ("NOTES", Left), ("WHY", Left),
    ]);
    choices.sort_by_key(|choice| (choice.band, choice.width_mhz));
    for group in choices.chunk_by(|a, b| (a.band, a.width_mhz) == (b.band, b.width_mhz)) {
        // The channel in use is shown wherever it ranks, to compare with.
        for (_, it) in group.iter().enumerate().filter(|(index, it)| *index < shown || it.in_use) {
            let notes = [(it.dfs, "DFS"), (it.indoor_only, "indoors"), (it.in_use, "yours")];
            table.row([
                it.band.to_string(),
                it.width_mhz.to_string(),
                it.rank.to_string(),
                joined(it.channel),
                format!("{:.2}", it.cost),
                joined(notes.into_iter().filter_map(|(holds, word)| holds.then_some(word))),
                it.reason.clone(),
            ]);
        }
    }
    table.write(out)
}
