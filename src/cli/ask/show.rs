//! `show`: one network.

use std::io;

use anyhow::Context;

use super::Daemon;
use crate::cli::output::{Format, write_json, write_network};
use crate::units::Bssid;

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// The network's address, as `list` prints it
    bssid: Bssid,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(Args { bssid, format, daemon }: &Args) -> anyhow::Result<()> {
    let network = daemon.connect()?.network(*bssid)?.with_context(|| {
        format!("{bssid} is not in the daemon's table; `beaconwatch history {bssid}` may know it")
    })?;
    let out = &mut io::stdout().lock();
    match format {
        Format::Table => write_network(out, &network)?,
        Format::Json => write_json(out, &network)?,
    }
    Ok(())
}
