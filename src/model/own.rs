//! The state of the operator's own networks.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Warning;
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
}

/// Whether an own network is on the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OwnState {
    /// It is heard.
    Up,
    /// It was heard in this run, and has been lost.
    Down,
    /// It has been silent for long enough that it may have gone.
    Unconfirmed,
    /// A working radio has completed a sweep and listened for a minute, and has not heard it.
    Unheard,
    /// The config only lets it use its name.
    Unwatched,
    /// No radio is known to hear, or it is too early to tell.
    #[default]
    #[serde(other)]
    Unknown,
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
}
