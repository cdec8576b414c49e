//! What the history holds of signals and places.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::network::{Kind, Network};
use crate::security::Security;
use crate::units::{Bssid, Frequency, Position};

/// How one network was heard during a stretch of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SignalSample {
    /// When the stretch begins.
    pub start: Timestamp,
    /// Its length. Older samples are longer.
    pub seconds: u32,
    /// The mean of the readings in dBm, to a tenth.
    pub signal_dbm: f64,
    /// The weakest.
    pub signal_min_dbm: i8,
    /// The strongest.
    pub signal_max_dbm: i8,
    /// The mean of its [`Network::reception`].
    pub reception: Option<f64>,
}

/// A place where the sensor was.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrackPoint {
    /// When.
    pub time: Timestamp,
    /// Where.
    pub position: Position,
    /// The way from the point before is unknown.
    pub begins_segment: bool,
    /// It lies in a zone that the config names as private.
    pub private: bool,
}

/// A network was heard at a known place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observation {
    /// When.
    pub time: Timestamp,
    /// Where the sensor was. The access point may be far from there.
    pub position: Position,
    /// The frame's signal.
    pub signal_dbm: i8,
    /// The network may have been heard inside a private zone, at this time or another.
    pub private: bool,
    /// The network has had a name with `_nomap` or `_optout`, now or earlier.
    #[serde(default)]
    pub opted_out: bool,
    /// The network was heard over too great a distance to stand in one place.
    #[serde(default)]
    pub travels: bool,
    /// The network, as it was at its latest observation.
    pub network: ObservedNetwork,
}

/// The part of a [`Network`] that is stored with its observations. The fields mean the same.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ObservedNetwork {
    /// Its address.
    pub bssid: Bssid,
    /// Its name, for people.
    pub ssid: Option<String>,
    /// The exact bytes of its name.
    pub ssid_hex: Option<String>,
    /// Its beacons leave the name out.
    pub hidden: Option<bool>,
    /// Its primary channel.
    pub freq_mhz: Option<Frequency>,
    /// Its Wi-Fi generation.
    pub generation: Option<u8>,
    /// The ways in which it lets stations join.
    pub security: Option<Vec<Security>>,
    /// Its key-management suites.
    pub key_management: Option<Vec<String>>,
    /// Its pairwise ciphers.
    pub pairwise_ciphers: Option<Vec<String>>,
    /// Whether it offers Wi-Fi Protected Setup.
    pub wps: Option<bool>,
    /// What sort of network it is.
    pub kind: Option<Kind>,
    /// It comes from the built-in air, and does not exist.
    #[serde(default)]
    pub simulated: bool,
}

impl From<Network> for ObservedNetwork {
    fn from(network: Network) -> Self {
        Self {
            bssid: network.bssid,
            ssid: network.ssid,
            ssid_hex: network.ssid_hex,
            hidden: network.hidden,
            freq_mhz: network.freq_mhz,
            generation: network.generation,
            security: network.security,
            key_management: network.key_management,
            pairwise_ciphers: network.pairwise_ciphers,
            wps: network.wps,
            kind: network.kind,
            simulated: network.simulated,
        }
    }
}
