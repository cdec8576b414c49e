//! The BSSIDs that the command line means, and which of them differ from the others as a twin would.

use std::collections::BTreeMap;

use anyhow::bail;
use model::{Band, Bssid, Network, Role, Security, Source};
use output::wording::{channel, joined, percent};
use query::Target;
use warnings::Expected;

/// One BSSID under one name.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub bssid: Bssid,
    pub name: Option<String>,
    /// All the names that the BSSID serves.
    pub served_names: Vec<String>,
    /// `None` if no beacon has described it. Then neither its settings nor an outage can be told.
    pub expected: Option<Expected>,
    /// What helps the user to recognise it.
    pub description: String,
    /// How it differs from the other BSSIDs of its name.
    pub oddity: Option<String>,
    pub is_named_by_bssid: bool,
    /// The daemon's inventory has it.
    pub is_listed: bool,
}

impl Candidate {
    fn new(network: &Network, name: Option<&str>, all: &[Network]) -> Self {
        let is_described = matches!(network.source, Source::Beacon | Source::MultipleBssid);
        Self {
            bssid: network.bssid,
            name: name.map(str::to_owned),
            served_names: network.names().map(str::to_owned).collect(),
            expected: is_described.then(|| Expected::under_name(network, name)),
            description: description(network),
            oddity: name.and_then(|name| oddity(network, name, all)),
            is_named_by_bssid: false,
            is_listed: matches!(network.role, Some(Role::Ours | Role::Known)),
        }
    }

    pub fn label(&self) -> String {
        match &self.name {
            Some(name) => format!("\"{name}\" ({})", self.bssid),
            None => self.bssid.to_string(),
        }
    }
}

/// The present networks that the targets name, by name and then by address.
pub(super) fn select(targets: &[Target], mut all: Vec<Network>) -> anyhow::Result<Vec<Candidate>> {
    // An address from a single unchecked frame may be a damaged one.
    all.retain(|network| !network.lost && !network.unverified.iter().any(|field| field == "bssid"));
    let mut selected = BTreeMap::new();
    for target in targets {
        let (meant, text): (Vec<_>, _) = match target {
            Target::Bssid(bssid) => {
                let meant = all.iter().filter(|network| network.bssid == *bssid);
                (
                    meant.map(|network| (network, network.ssid.as_deref())).collect(),
                    bssid.to_string(),
                )
            }
            // The name must match exactly: one in another letter case may be an imitation.
            Target::Name(name) => {
                let meant = all.iter().filter(|network| serves(network, name.as_str()));
                (meant.map(|network| (network, Some(name.as_str()))).collect(), name.to_string())
            }
        };
        if meant.is_empty() {
            bail!("{text} is not on the air now; `beaconwatch list` shows what is");
        }
        if meant.len() > warnings::MAX_WATCHED {
            let (count, max) = (meant.len(), warnings::MAX_WATCHED);
            bail!(
                "{count} BSSIDs use {text}, and a daemon watches at most {max}: name single BSSIDs"
            );
        }
        for (network, name) in meant {
            let new = || Candidate::new(network, name, &all);
            let candidate = selected.entry((name, network.bssid)).or_insert_with(new);
            candidate.is_named_by_bssid |= matches!(target, Target::Bssid(_));
        }
    }
    Ok(selected.into_values().collect())
}

fn serves(network: &Network, name: &str) -> bool {
    network.names().any(|served| served == name)
}

fn oddity(network: &Network, name: &str, all: &[Network]) -> Option<String> {
    let peers = || all.iter().filter(|peer| serves(peer, name));
    // 6 GHz allows only WPA3 and OWE, so its security may rightly differ from the other bands'.
    let is_6_ghz = |network: &Network| network.band == Some(Band::Ghz6);
    let comparable = || peers().filter(|peer| is_6_ghz(peer) == is_6_ghz(network));
    let announced = |network: &Network| Expected::under_name(network, Some(name));

    let modes: Vec<_> = comparable().filter_map(|peer| announced(peer).security).collect();
    let security = announced(network).security.and_then(|own| {
        let stronger = modes.iter().find(|other| Security::is_weaker(&own, other));
        let other = stronger.or(rival(&own, &modes).filter(|_| is_outnumbered(&own, &modes)))?;
        Some(format!("its security is {}, not {}", Security::join(&own), Security::join(other)))
    });
    let suites: Vec<_> = comparable().filter_map(|peer| announced(peer).key_management).collect();
    let key_management = || {
        let own = announced(network).key_management?;
        let other = rival(&own, &suites).filter(|_| is_outnumbered(&own, &suites))?;
        Some(format!("its key management is {}, not {}", own.join("+"), other.join("+")))
    };
    // An access point changes the first octet to make addresses for its further networks.
    let maker = |network: &Network| [network.bssid.0[1], network.bssid.0[2]];
    let makers: Vec<_> = peers().map(maker).collect();
    let address = || {
        rival(&maker(network), &makers)?;
        Some("its address is from another range than the others of that name".to_owned())
    };
    security.or_else(key_management).or_else(address)
}

/// The most common other value, if that is at least as common as `own`.
fn rival<'a, T: PartialEq>(own: &T, all: &'a [T]) -> Option<&'a T> {
    let other = all.iter().filter(|&value| value != own).max_by_key(|value| count(*value, all))?;
    (count(other, all) >= count(own, all)).then_some(other)
}

fn is_outnumbered<T: PartialEq>(own: &T, all: &[T]) -> bool {
    all.iter().any(|other| count(other, all) > count(own, all))
}

fn count<T: PartialEq>(wanted: &T, all: &[T]) -> usize {
    all.iter().filter(|&value| value == wanted).count()
}

fn description(network: &Network) -> String {
    let is_grouped = |name: &&String| **name != network.bssid.to_string();
    let access_point = network.access_point.as_ref().filter(is_grouped);
    let parts = [
        network.freq_mhz.map(channel),
        network.signal_dbm.map(|dbm| format!("{dbm} dBm")),
        network.reception.map(|share| format!("{} of its beacons heard", percent(share))),
        (network.beacons == 0).then(|| format!("known from a {}", network.source)),
        network.vendor.clone(),
        access_point.map(|name| format!("access point {name}")),
        network.simulated.then(|| "simulated".to_owned()),
    ];
    joined(parts.iter().flatten())
}
