//! What happens to a network.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Network;

/// Something that happened to one network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// What happened.
    #[serde(rename = "event")]
    pub kind: EventKind,
    /// When.
    pub time: Timestamp,
    /// The name of the sensor that noticed.
    pub sensor: String,
    /// For a change, the names of the fields that differ.
    #[serde(default)]
    pub changes: Vec<String>,
    /// What a warning is about.
    pub warning: Option<Warning>,
    /// A warning in words.
    pub message: Option<String>,
    /// The network as it is afterwards.
    pub network: Network,
}

/// The kinds of event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EventKind {
    /// It was heard for the first time, or again after it was lost.
    Found,
    /// It announces something else than before.
    Changed,
    /// Its silence has become too unlikely for a network that is still there.
    Lost,
    /// It has left the table: long lost, evicted from a full table, on a channel that is no longer
    /// scanned, left behind on a drive, or made up by a damaged frame.
    Removed,
    /// It deserves an operator's attention.
    Warning,
    /// A kind from a later release.
    #[default]
    #[serde(other)]
    Unknown,
}

/// The kinds of warning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Warning {
    /// Its security got weaker.
    SecurityDowngrade,
    /// It uses a name that the config reserves for other addresses.
    UnexpectedBssid,
    /// Its name is easily taken for that of an own network.
    LookAlikeName = 3,
    /// It is an own network, and has been lost.
    NetworkDown,
    /// It is an own network that was down, and is heard again.
    NetworkBack,
    /// It is an own network whose security differs from the config's, but not by a weaker mode.
    SecurityChanged,
    /// It is an own network whose name, capabilities or timing differ from the config's.
    FingerprintChanged,
    /// It is an own network, and a second radio sends beacons with its address.
    ClonedAddress,
    /// A kind from a later release.
    #[default]
    #[serde(other)]
    Unknown = 2,
}
