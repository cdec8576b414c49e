//! `replay`: the networks in capture files, with no daemon.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use radio::emulated::{Hardware, WideReception};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::watch;
use capture::Reader;
use engine::Replayed;
use model::{Event, FrameCounts, Micros};
use output::wording::heard_and_unheard;
use output::{ListArgs, ListFormat, write_networks};
use program::exit::Misuse;
use schedule::{ChannelList, IntervalList, Strategy, live};
use vendors::Vendors;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Captures (pcap or pcapng, plain or compressed, or a Kismet log), merged by time; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The most networks to keep; a warning says if there were more
    #[arg(long, value_name = "N", default_value_t = engine::DEFAULT_MAX_NETWORKS)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_networks: u32,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    schedule: Schedule,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Through a schedule")]
#[command(group(clap::ArgGroup::new("scheduled").args(["strategy", "events", "moving"]).multiple(true)))]
struct Schedule {
    /// List only what one radio on this schedule would have heard, and when
    #[arg(long, value_name = "NAME")]
    strategy: Option<Strategy>,
    /// Print the events that the daemon would have sent, as `watch` does [default strategy: auto]
    #[arg(long)]
    events: bool,
    /// Plan for a sensor that is on the move
    #[arg(long)]
    moving: bool,
    /// Channel numbers, ranges, MHz or bands, such as 1,6,36-48,5975
    #[arg(long, value_name = "LIST", requires = "scheduled")]
    channels: Option<ChannelList>,
    /// Beacon intervals in TU [default: the usual ones]
    #[arg(long, value_name = "LIST", requires = "scheduled")]
    intervals: Option<IntervalList>,
    /// How long the radio is deaf when it changes channel
    #[arg(long, value_name = "N", default_value_t = 0, requires = "scheduled")]
    switch_us: u64,
    /// How long a dwell must outlast the time at which a beacon is due
    #[arg(long, value_name = "N", default_value_t = 0, requires = "scheduled")]
    guard_us: u64,
    /// Let the radio be tuned to 80 MHz; the planner must find out what it then hears
    #[arg(long, value_name = "HEARS", requires = "scheduled")]
    wide_radio: Option<WideRadio>,
    /// For the strategies that break ties at random
    #[arg(long, value_name = "N", default_value_t = 0, requires = "scheduled")]
    seed: u64,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum WideRadio {
    /// All four channels of the block
    Block,
    /// The primary channel, and half of the frames of the others
    Lossy,
    /// Only the primary channel
    Primary,
}

impl Schedule {
    fn hardware(&self) -> Hardware {
        let wide = self.wide_radio.map(|hears| match hears {
            WideRadio::Block => WideReception::BLOCK,
            WideRadio::Lossy => WideReception::LOSSY,
            WideRadio::Primary => WideReception::PRIMARY,
        });
        Hardware {
            wide,
            seed: self.seed,
            ..Hardware::steady("the capture", Micros(self.switch_us))
        }
    }

    /// `None` if every frame is to be taken.
    fn planner(&self) -> Result<Option<live::Settings>, Misuse> {
        let strategy = self.strategy.unwrap_or_default();
        if self.moving && !matches!(strategy, Strategy::Auto | Strategy::Adaptive) {
            let fix = "leave one of them out";
            return Err(Misuse(format!("--moving plans by itself, and not by {strategy}: {fix}")));
        }
        Ok((self.strategy.is_some() || self.events || self.moving).then(|| live::Settings {
            strategy,
            channels: self.channels.clone(),
            intervals: self.intervals.clone(),
            moving: self.moving,
            guard: Micros(self.guard_us),
            seed: self.seed,
            ..Default::default()
        }))
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { files, max_networks, mut list, schedule } = args;
    let planner = schedule.planner()?;
    allow_many_open_files();
    let (reader, capacity) = (Reader::open(&files)?, max_networks as usize);
    let (out, vendors) = (&mut BufWriter::new(io::stdout().lock()), Vendors::system());
    let settings =
        |planner| scan::Settings { planner, max_networks: capacity, ..Default::default() };
    let hardware = schedule.hardware();
    let replayed = match planner.map(settings) {
        None => engine::read_whole(reader, capacity)?,
        Some(settings) if schedule.events => {
            let format = event_format(list.format)?;
            watch::write_heading(out, format)?;
            engine::replay(reader, settings, hardware, Mutex::default(), |events| {
                Ok(write_events(out, events, format, &list, &vendors)?)
            })?
        }
        Some(settings) => {
            list.start = reader.start();
            engine::replay(reader, settings, hardware, (), |()| Ok(()))?
        }
    };
    let Replayed { mut networks, overflowed, frames, status, mut warnings, .. } = replayed;
    if overflowed {
        warnings.push(format!(
            "there are more than {capacity} networks, so the list and its counts are incomplete; \
             raise --max-networks"
        ));
    }

    if !schedule.events {
        networks.iter_mut().for_each(|network| vendors.fill(network));
        scan::access_points::group(&mut networks, &Default::default());
        write_networks(out, networks, &list)?;
    }
    out.flush()?;

    let summary = frames.map(summary).or(status.as_ref().map(heard_and_unheard));
    let summary = summary.filter(|_| list.format == ListFormat::Table);
    let warnings = warnings.iter().map(|warning| format!("beaconwatch: warning: {warning}"));
    for message in summary.into_iter().chain(warnings) {
        writeln!(io::stderr(), "{message}")?;
    }
    Ok(())
}

/// A merge holds all its files open. If this fails, so will opening them, with the cause.
fn allow_many_open_files() {
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
}

fn event_format(format: ListFormat) -> Result<watch::Format, Misuse> {
    match format {
        ListFormat::Table => Ok(watch::Format::Table),
        ListFormat::Json | ListFormat::Jsonl => Ok(watch::Format::Json),
        _ => Err(Misuse("events have no CSV form: give --format table or jsonl".to_owned())),
    }
}

/// Takes out the events that have come, and writes those whose networks pass the filters.
fn write_events(
    out: &mut impl Write,
    events: &Mutex<Vec<Event>>,
    format: watch::Format,
    list: &ListArgs,
    vendors: &Vendors,
) -> io::Result<()> {
    for mut event in events.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        vendors.fill(&mut event.network);
        if !list.selection.apply(vec![event.network.clone()]).is_empty() {
            watch::write(out, format, &event, false)?;
        }
    }
    Ok(())
}

fn summary(frames: FrameCounts) -> String {
    let rejected = frames.rejected.iter().map(|(reason, count)| format!(", {count} {reason}"));
    format!("frames: {} accepted{}", frames.accepted, rejected.collect::<String>())
}
