//! `show`: every field of one network, or of each network with a name.

use std::io::{self, Write};

use anyhow::{Context, ensure};
use serde::Serialize;

use api::ClientError;
use model::{Element, Network};
use output::{Format, write_elements, write_json, write_network};
use query::{Daemon, Target};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A BSSID, or a name. A name shows every network that has it; in JSON, as an array
    #[arg(value_name = "BSSID|NAME")]
    target: Target,
    /// Also list the elements of its latest beacon, with their bytes
    #[arg(long)]
    elements: bool,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

#[derive(Serialize)]
struct Shown {
    #[serde(flatten)]
    network: Network,
    #[serde(skip_serializing_if = "Option::is_none")]
    elements: Option<Vec<Element>>,
}

pub(super) fn run(Args { target, elements, format, daemon }: &Args) -> anyhow::Result<()> {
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
    let with_elements = |network: Network| {
        let elements = elements.then(|| client.elements(network.bssid)).transpose()?;
        Ok(Shown { network, elements })
    };
    let shown: Vec<_> =
        networks.into_iter().map(with_elements).collect::<Result<_, ClientError>>()?;
    let out = &mut io::stdout().lock();
    match (format, target) {
        (Format::Json, Target::Bssid(_)) => write_json(out, &shown[0])?,
        (Format::Json, Target::Name(_)) => write_json(out, &shown)?,
        (Format::Table, _) => {
            for (index, Shown { network, elements }) in shown.iter().enumerate() {
                if index > 0 {
                    writeln!(out)?;
                }
                write_network(out, network)?;
                if let Some(elements) = elements {
                    writeln!(out)?;
                    write_elements(out, elements)?;
                }
            }
        }
    }
    Ok(())
}
