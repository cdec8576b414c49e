//! `replay`: the networks in capture files, with no daemon.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use super::output::{ListArgs, ListFormat, write_networks};
use crate::capture::{ReadError, Reader, Vendors};
use crate::scan::table::Table;
use crate::scan::values::FrameCounts;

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
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let mut reader = Reader::open(&args.files)?;
    let table = hear_all(&mut reader, args.max_networks as usize)?;

    let vendors = Vendors::system();
    let mut networks: Vec<_> = table.networks().collect();
    networks.iter_mut().for_each(|network| vendors.fill(network));
    let written = write_networks(&mut BufWriter::new(io::stdout().lock()), networks, &args.list);

    let crowded_out = (table.evicted() > 0).then(|| {
        format!(
            "there are more than {} networks, so the list and its counts are incomplete; \
             raise --max-networks",
            args.max_networks
        )
    });
    let mut messages = io::stderr().lock();
    if args.list.format == ListFormat::Table {
        let _ = writeln!(messages, "{}", summary(&table.frame_counts()));
    }
    for warning in reader.warnings().into_iter().chain(table.checksum_warning()).chain(crowded_out)
    {
        let _ = writeln!(messages, "beaconwatch: warning: {warning}");
    }
    Ok(written?)
}

fn hear_all(reader: &mut Reader, capacity: usize) -> Result<Table, ReadError> {
    let (mut table, mut changes) = (Table::new(capacity), Vec::new());
    while let Some(packet) = reader.next()? {
        table.hear(&packet, &mut changes);
        changes.clear();
    }
    Ok(table)
}

fn summary(frames: &FrameCounts) -> String {
    let rejected = frames.rejected.iter().map(|(reason, count)| format!(", {count} {reason}"));
    format!("frames: {} accepted{}", frames.accepted, rejected.collect::<String>())
}
