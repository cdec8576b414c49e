//! A network, as far as it is known.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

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
    /// The primary channel that it announces; failing that, where it was heard.
    pub channel: Option<u8>,
    /// The same, as a frequency.
    pub freq_mhz: Option<Frequency>,
    /// The band of that channel.
    pub band: Option<Band>,
    /// Where it was last heard.
    pub heard_mhz: Option<Frequency>,
    /// From its latest beacon.
    pub beacon_interval_tu: Option<Tu>,
    /// Sorted by name, and judged by its latest beacon.
    pub security: Option<Vec<Security>>,
    /// The latest combined signal.
    pub signal_dbm: Option<i8>,
    /// How many of its own beacons were accepted.
    pub beacons: u64,
    /// The best evidence for it.
    pub source: Source,
    /// When it was first heard.
    pub first_seen: Timestamp,
    /// When it was last heard.
    pub last_seen: Timestamp,
    /// It has missed so many chances to be heard that it counts as gone.
    pub lost: bool,
    /// It comes from the built-in air, and does not exist.
    pub simulated: bool,
}

impl Network {
    /// A network of which nothing is known but that it was there.
    pub(crate) fn new(bssid: Bssid, source: Source, seen: Timestamp) -> Self {
        Self {
            bssid,
            ssid: None,
            ssid_hex: None,
            channel: None,
            freq_mhz: None,
            band: None,
            heard_mhz: None,
            beacon_interval_tu: None,
            security: None,
            signal_dbm: None,
            beacons: 0,
            source,
            first_seen: seen,
            last_seen: seen,
            lost: false,
            simulated: false,
        }
    }
}

/// A way in which a network lets stations join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Security {
    /// No encryption.
    Open,
    /// Encryption without authentication.
    Owe,
    /// WEP.
    Wep,
    /// The first WPA.
    Wpa,
    /// WPA2.
    Wpa2,
    /// WPA3.
    Wpa3,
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
}
