//! `own`: the config block that declares networks which are on the air now as the user's own.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use anyhow::bail;

use model::{Network, OwnState, Source};
use output::wording::{channel, heard_and_unheard, joined, note, percent};
use query::wait::status_after_first_sweep;
use query::{Daemon, Target};
use scan::own::{Expected, MAX_OWN_NETWORKS, OwnNetworks};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The names of your networks, or the BSSIDs of hidden ones
    #[arg(value_name = "NAME|BSSID", required = true)]
    targets: Vec<Target>,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let mut client = args.daemon.connect()?;
    let status = status_after_first_sweep(&mut client)?;
    let watched = status.own_networks.iter().filter(|it| it.state != OwnState::Unwatched);
    let watched: BTreeSet<_> = watched.map(|it| it.bssid).collect();
    let networks = select(&args.targets, client.networks()?)?;
    io::stdout().lock().write_all(block(&networks)?.as_bytes())?;

    let known: Vec<_> =
        networks.iter().map(|it| it.bssid).filter(|it| watched.contains(it)).collect();
    if !known.is_empty() {
        note(format!("the config already has {}: replace those tables", joined(known)));
    }
    if status.unheard.as_ref().is_some_and(|unheard| unheard.expected >= 1.0) {
        note(format!(
            "{}: one of yours that is missing here will raise a warning",
            heard_and_unheard(&status)
        ));
    }
    note("check that each address is yours, add this to the config, and reload the daemon");
    Ok(())
}

/// The present networks that the targets name, by name and then by address.
fn select(targets: &[Target], mut networks: Vec<Network>) -> anyhow::Result<Vec<Network>> {
    networks.retain(|network| !network.lost);
    let mut selected = BTreeMap::new();
    for target in targets {
        // Exactly: a name in another letter case may be an imitation.
        let (is_meant, text): (&dyn Fn(&Network) -> bool, _) = match target {
            Target::Bssid(bssid) => (&|it| it.bssid == *bssid, bssid.to_string()),
            Target::Name(name) => {
                (&|it| it.ssid.as_deref() == Some(name.as_str()), name.to_string())
            }
        };
        let meant: Vec<_> = networks.iter().filter(|network| is_meant(network)).collect();
        if meant.is_empty() {
            bail!("{text} is not on the air now; `beaconwatch list` shows what is");
        }
        selected.extend(meant.into_iter().map(|it| ((it.ssid.clone(), it.bssid), it.clone())));
    }
    if selected.len() > MAX_OWN_NETWORKS {
        let count = selected.len();
        bail!(
            "these are {count} BSSIDs, and the daemon watches at most {MAX_OWN_NETWORKS}: name fewer"
        );
    }
    Ok(selected.into_values().collect())
}

fn block(networks: &[Network]) -> Result<String, toml::ser::Error> {
    let table = |network: &Network| {
        let expected = match network.source {
            Source::Beacon | Source::MultipleBssid => Expected::of(network),
            // Without a beacon, neither its settings nor its absence can be told.
            _ => Expected { name: network.ssid.clone(), watch: Some(false), ..Expected::default() },
        };
        let own = OwnNetworks([(network.bssid, expected)].into());
        let text = toml::to_string(&BTreeMap::from([("own_networks", own)]))?;
        Ok(format!("\n# {}\n{text}", description(network)))
    };
    networks.iter().map(table).collect()
}

/// What helps the user to recognise it.
fn description(network: &Network) -> String {
    let is_grouped = |name: &&String| **name != network.bssid.to_string();
    let parts = [
        network.freq_mhz.map(channel),
        network.signal_dbm.map(|dbm| format!("{dbm} dBm")),
        network.reception.map(|share| format!("{} of its beacons heard", percent(share))),
        (network.beacons == 0).then(|| format!("known from a {}", network.source)),
        network.vendor.clone(),
        network.access_point.as_ref().filter(is_grouped).map(|it| format!("access point {it}")),
        network.simulated.then(|| "simulated".to_owned()),
    ];
    joined(parts.iter().flatten())
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::build;
    use model::samples::network;

    fn named(number: u32, name: &str) -> Network {
        build!(Network { ssid: Some(name.to_owned()), ..network(number) })
    }

    #[test]
    fn the_block_reads_back_as_what_is_on_the_air_whatever_the_name() {
        let reported = build!(Network { source: Source::NeighborReport, ..named(1, "Lab") });
        let networks = [named(0, r#"a"]'''\u{a}[b] # \xff"#), reported];
        let read: BTreeMap<String, OwnNetworks> =
            toml::from_str(&block(&networks).unwrap()).unwrap();
        let own = &read["own_networks"].0;
        assert_eq!((read.len(), own.len()), (1, 2));
        assert_eq!(own[&networks[0].bssid], Expected::of(&networks[0]));
        assert!(!own[&networks[1].bssid].is_watched());
    }

    #[test]
    fn only_present_networks_with_the_exact_name_are_taken() {
        let lost = build!(Network { lost: true, ..named(2, "Lab") });
        let all = vec![named(0, "Lab"), named(1, "LAB"), lost];
        let taken = |name: &str| select(&[name.parse().unwrap()], all.clone());
        assert_eq!(taken("Lab").unwrap(), all[..1]);
        assert!(taken("lab").unwrap_err().to_string().starts_with("\"lab\" is not on the air"));
    }
}
