//! A network, as far as it is known.
//!
//! Histories store it as JSON, so a field that is added must be an `Option` or have a default.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

pub use crate::dot11::{Kind, Pmf, Security};
use crate::units::{Band, Bssid, Frequency, Tu};

/// One network. `None` is unknown. Its text is escaped, and safe to print.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Network {
    /// The third address of its frames.
    pub bssid: Bssid,
    /// Its name, for people; `None` while hidden.
    pub ssid: Option<String>,
    /// The exact bytes of its name.
    pub ssid_hex: Option<String>,
    /// Its beacons leave the name out, even if a probe response has revealed it.
    pub hidden: Option<bool>,
    /// The primary channel that it announces; failing that, where it was heard.
    pub channel: Option<u8>,
    /// The same, as a frequency.
    pub freq_mhz: Option<Frequency>,
    /// The band of that channel.
    pub band: Option<Band>,
    /// Where it was last heard.
    pub heard_mhz: Option<Frequency>,
    /// The width that it operates at.
    pub width_mhz: Option<u16>,
    /// Wi-Fi 4 to 7; before those, 1 for 802.11b, 2 for 802.11a and 3 for 802.11g.
    pub generation: Option<u8>,
    /// From its latest beacon.
    pub beacon_interval_tu: Option<Tu>,
    /// Every how many beacons it wakes sleeping stations.
    pub dtim_period: Option<u8>,
    /// Sorted by name, and judged by its latest beacon.
    pub security: Option<Vec<Security>>,
    /// The key-management suites that it offers, such as `psk` and `sae`.
    pub key_management: Option<Vec<String>>,
    /// The ciphers that it offers to each station, such as `ccmp`.
    pub pairwise_ciphers: Option<Vec<String>>,
    /// The cipher of its broadcasts.
    pub group_cipher: Option<String>,
    /// Whether it protects its management frames.
    pub pmf: Option<Pmf>,
    /// Whether it offers Wi-Fi Protected Setup.
    pub wps: Option<bool>,
    /// The two letters of the country that it announces.
    pub country: Option<String>,
    /// How many stations it says it has.
    pub stations: Option<u16>,
    /// How busy it finds its channel.
    pub utilization_percent: Option<u8>,
    /// What sort of network it is.
    pub kind: Option<Kind>,
    /// The name of its mesh.
    pub mesh_id: Option<String>,
    /// To whom the IEEE assigned its address.
    pub vendor: Option<String>,
    /// The latest combined signal.
    pub signal_dbm: Option<i8>,
    /// The weakest.
    pub signal_min_dbm: Option<i8>,
    /// The mean of the readings in dBm, to a tenth.
    pub signal_mean_dbm: Option<f64>,
    /// The strongest.
    pub signal_max_dbm: Option<i8>,
    /// How many of its own beacons were accepted.
    #[serde(default)]
    pub beacons: u64,
    /// How many of its own probe responses were.
    #[serde(default)]
    pub probe_responses: u64,
    /// The share of its due beacons that came, from 0 to 1; `None` until there is evidence.
    pub reception: Option<f64>,
    /// The best evidence for it.
    pub source: Source,
    /// The network whose frames tell of it, while it sends no beacon of its own.
    pub reported_by: Option<Bssid>,
    /// When it was first heard.
    pub first_seen: Timestamp,
    /// When it was last heard.
    pub last_seen: Timestamp,
    /// It has missed so many chances to be heard that it counts as gone.
    #[serde(default)]
    pub lost: bool,
    /// It is not lost, but has been silent for long enough that it may have gone.
    #[serde(default)]
    pub unconfirmed: bool,
    /// It comes from the built-in air, and does not exist.
    #[serde(default)]
    pub simulated: bool,
}

#[cfg(any(test, feature = "internals"))]
impl Network {
    /// A network of which nothing is known but that it was there.
    pub(crate) fn new(bssid: Bssid, source: Source, seen: Timestamp) -> Self {
        Self {
            bssid,
            ssid: None,
            ssid_hex: None,
            hidden: None,
            channel: None,
            freq_mhz: None,
            band: None,
            heard_mhz: None,
            width_mhz: None,
            generation: None,
            beacon_interval_tu: None,
            dtim_period: None,
            security: None,
            key_management: None,
            pairwise_ciphers: None,
            group_cipher: None,
            pmf: None,
            wps: None,
            country: None,
            stations: None,
            utilization_percent: None,
            kind: None,
            mesh_id: None,
            vendor: None,
            signal_dbm: None,
            signal_min_dbm: None,
            signal_mean_dbm: None,
            signal_max_dbm: None,
            beacons: 0,
            probe_responses: 0,
            reception: None,
            source,
            reported_by: None,
            first_seen: seen,
            last_seen: seen,
            lost: false,
            unconfirmed: false,
            simulated: false,
        }
    }
}

/// How a network is known, from the weakest evidence to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Source {
    /// Another network's Reduced Neighbor Report names it.
    NeighborReport,
    /// It is described inside another network's frames.
    MultipleBssid,
    /// It answered someone's probe.
    ProbeResponse,
    /// Its own beacon was heard.
    Beacon,
    /// Evidence from a later release.
    #[serde(other)]
    Unknown,
}

impl Source {
    pub(crate) const ALL: [Self; 4] =
        [Self::NeighborReport, Self::MultipleBssid, Self::ProbeResponse, Self::Beacon];
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
