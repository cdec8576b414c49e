//! `replay`: the networks in capture files, with no daemon.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::output::{ListArgs, ListFormat, write_networks};
use crate::capture::{ReadError, Reader};
use crate::engine::{self, Replayed};
use crate::scan::table::Table;
use crate::scan::values::FrameCounts;
use crate::schedule::{ChannelList, IntervalList, Strategy, live};
use crate::units::Micros;
use crate::vendors::Vendors;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Captures in pcap or pcapng, plain or gzipped, merged by time; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The most networks to keep; a warning says if there were more
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_networks: u32,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    schedule: Schedule,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Through a schedule")]
struct Schedule {
    /// List only what one radio on this schedule would have heard, and when
    #[arg(long, value_name = "NAME")]
    strategy: Option<Strategy>,
    /// Channel numbers, ranges, MHz or bands, such as 1,6,36-48,5975
    #[arg(long, value_name = "LIST", requires = "strategy")]
    channels: Option<ChannelList>,
    /// Beacon intervals in TU [default: the usual ones]
    #[arg(long, value_name = "LIST", requires = "strategy")]
    intervals: Option<IntervalList>,
    /// How long the radio is deaf when it changes channel
    #[arg(long, value_name = "N", default_value_t = 0, requires = "strategy")]
    switch_us: u64,
    /// How long a dwell must outlast the time at which a beacon is due
    #[arg(long, value_name = "N", default_value_t = 0, requires = "strategy")]
    guard_us: u64,
    /// For the strategies that break ties at random
    #[arg(long, value_name = "N", default_value_t = 0, requires = "strategy")]
    seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { files, max_networks, mut list, schedule } = args;
    let Schedule { strategy, channels, intervals, switch_us, guard_us, seed } = schedule;
    allow_many_open_files();
    let (reader, capacity) = (Reader::open(&files)?, max_networks as usize);
    let replayed = if let Some(strategy) = strategy {
        list.start = reader.start();
        let guard = Micros(guard_us);
        let planner =
            live::Settings { strategy, channels, intervals, guard, seed, ..Default::default() };
        engine::replay(reader, planner, Micros(switch_us), capacity)?
    } else {
        hear_all(reader, capacity)?
    };
    let Replayed { mut networks, overflowed, frames, mut warnings } = replayed;
    if overflowed {
        warnings.push(format!(
            "there are more than {capacity} networks, so the list and its counts are incomplete; \
             raise --max-networks"
        ));
    }

    let vendors = Vendors::system();
    networks.iter_mut().for_each(|network| vendors.fill(network));
    write_networks(&mut BufWriter::new(io::stdout().lock()), networks, &list)?;

    let summary = frames.filter(|_| list.format == ListFormat::Table).map(summary);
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

fn hear_all(mut reader: Reader, capacity: usize) -> Result<Replayed, ReadError> {
    let (mut table, mut changes) = (Table::new(capacity), Vec::new());
    while let Some(packet) = reader.next()? {
        table.hear(&packet, &mut changes);
        changes.clear();
    }
    let mut warnings = reader.warnings();
    warnings.extend(table.checksum_warning());
    let (networks, overflowed) = (table.networks().collect(), table.evicted() > 0);
    Ok(Replayed { networks, overflowed, frames: Some(table.frame_counts()), warnings })
}

fn summary(frames: FrameCounts) -> String {
    let rejected = frames.rejected.iter().map(|(reason, count)| format!(", {count} {reason}"));
    format!("frames: {} accepted{}", frames.accepted, rejected.collect::<String>())
}
