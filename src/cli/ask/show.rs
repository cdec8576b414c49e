//! `show`: every field of one network, or of each network with a name.

use std::io::{self, Write};

use anyhow::{Context, ensure};

use super::Daemon;
use super::target::Target;
use crate::cli::output::{Format, write_json, write_network};

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// A BSSID, or a name. A name shows every network that has it; in JSON, as an array
    #[arg(value_name = "BSSID|NAME")]
    target: Target,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(Args { target, format, daemon }: &Args) -> anyhow::Result<()> {
    let mut client = daemon.connect()?;
    let networks = match target {
        Target::Bssid(bssid) => vec![client.network(*bssid)?.with_context(|| {
            format!(
                "{bssid} is not in the daemon's table; `beaconwatch history {bssid}` may know it"
            )
        })?],
        Target::Name(name) => {
            let named = name.select(client.networks()?);
            ensure!(
                !named.is_empty(),
                "{name} is not a BSSID, and no network in the daemon's table has that name; \
                 `beaconwatch list --all --name TEXT` searches for a part of a name"
            );
            named
        }
    };
    let out = &mut io::stdout().lock();
    match (format, target) {
        (Format::Json, Target::Bssid(_)) => write_json(out, &networks[0])?,
        (Format::Json, Target::Name(_)) => write_json(out, &networks)?,
        (Format::Table, _) => {
            for (index, network) in networks.iter().enumerate() {
                if index > 0 {
                    writeln!(out)?;
                }
                write_network(out, network)?;
            }
        }
    }
    Ok(())
}
