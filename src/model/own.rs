//! The state of the operator's own networks.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::event::{Severity, Warning};
use crate::units::{Bssid, Frequency};

/// A BSSID that the config lists as the operator's own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OwnNetwork {
    /// Its address.
    pub bssid: Bssid,
    /// The name that the config gives it.
    pub name: Option<String>,
    /// Whether it is on the air.
    pub state: OwnState,
    /// Since when it has been up; if it is down or unconfirmed, when it was last heard.
    pub since: Option<Timestamp>,
    /// Its latest primary channel.
    pub freq_mhz: Option<Frequency>,
    /// Its latest signal, while it is present.
    pub signal_dbm: Option<i8>,
    /// On a site, the nearest sensor, while it is up.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sensor: Option<String>,
    /// The share of its due beacons that came, while it is present.
    pub reception: Option<f64>,
    /// The same text for the BSSIDs of one physical access point: its alias, or its lowest BSSID.
    pub access_point: Option<String>,
    /// The config's name for its access point.
    pub alias: Option<String>,
    /// The config's note on it, such as its place.
    pub note: Option<String>,
    /// Its signal is too weak for an outage to be told from fading.
    #[serde(default)]
    pub weak: bool,
}

impl OwnNetwork {
    /// How messages name it, such as `Front desk ("Office", 02:00:5e:00:00:01)`.
    #[doc(hidden)]
    pub fn label(&self) -> String {
        let bssid = self.bssid;
        match (&self.alias, &self.name) {
            (Some(alias), Some(name)) => format!("{alias} (\"{name}\", {bssid})"),
            (Some(alias), None) => format!("{alias} ({bssid})"),
            (None, Some(name)) => format!("\"{name}\" ({bssid})"),
            (None, None) => bssid.to_string(),
        }
    }
}

/// Whether an own network is on the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OwnState {
    /// It is heard.
    Up,
    /// It has been heard before, and is now lost and not found on another channel.
    Down,
    /// It has been silent for long enough that it may have gone.
    Unconfirmed,
    /// A working radio has completed a sweep and listened for a minute, and has not heard it.
    Unheard,
    /// The config only lets it use its name.
    Unwatched,
    /// It is silent, but its signal was so weak that it may only have faded.
    TooWeak = 6,
    /// No radio is known to hear, or it is too early to tell.
    #[default]
    #[serde(other)]
    Unknown = 5,
}

impl fmt::Display for OwnState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A warning about the operator's networks or names whose cause is still there.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ActiveWarning {
    /// What it is about.
    pub warning: Warning,
    /// The own network, or the stranger that uses its name.
    pub bssid: Bssid,
    /// When it was raised.
    pub since: Timestamp,
    /// In words, with the evidence.
    pub message: String,
    /// How serious it is.
    #[serde(default)]
    pub severity: Severity,
    /// The name of that network.
    pub ssid: Option<String>,
    /// The same text for the BSSIDs of one physical access point: its alias, or its lowest BSSID.
    pub access_point: Option<String>,
    /// The config's name for that access point.
    pub alias: Option<String>,
    /// The config's note on the network, such as its place.
    pub note: Option<String>,
}
