//! One copy of the daemon's table, with what is computed from the whole of it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use advice::{Advice, Evidence, Plan};
use api::{Client, ClientError};
use model::{Bssid, Frequency, Network, Role, Status};

/// The page has room for this many.
const MAX_NETWORKS: usize = 10_000;

pub(crate) struct Table {
    /// In order of BSSID.
    pub networks: Vec<Network>,
    pub listened_mhz: BTreeSet<Frequency>,
    pub advice: Advice,
}

impl Table {
    pub fn fetch(client: &mut Client, options: &advice::Options) -> Result<Self, ClientError> {
        let (status, networks) = (client.status()?, client.networks()?);
        let evidence = Evidence::of_daemon(&status, &networks);
        let listened_mhz = evidence.listened().clone();
        let advice = advice::advise(&evidence, options, false);
        Ok(Self { networks, listened_mhz, advice })
    }

    /// The channel plan for our access points. It can take a second, so it is made on request.
    pub fn plan(&self, status: &Status, options: &advice::Options) -> Plan {
        advice::plan(&Evidence::of_daemon(status, &self.networks), options)
    }

    pub fn network(&self, bssid: Bssid) -> Option<&Network> {
        self.networks.iter().find(|network| network.bssid == bssid)
    }

    /// Those that the page has room for: ours and those with a warning, then those present, the
    /// strongest first.
    pub fn by_interest(&self, status: &Status) -> Vec<&Network> {
        let warned: BTreeSet<_> = status.warnings.iter().map(|warning| warning.bssid).collect();
        let mut networks: Vec<_> = self.networks.iter().collect();
        networks.sort_by_cached_key(|network| {
            let is_watched = network.role == Some(Role::Ours) || warned.contains(&network.bssid);
            (!is_watched, network.lost, Reverse(network.signal_dbm))
        });
        networks.truncate(MAX_NETWORKS);
        networks
    }
}
