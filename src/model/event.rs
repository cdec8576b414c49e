//! What happens to a network.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::network::Network;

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
    /// How serious a warning is. `None` in a warning that an earlier release stored.
    pub severity: Option<Severity>,
    /// When a warning that has an end began.
    pub since: Option<Timestamp>,
    /// The warning began before this subscription, and is still active.
    #[serde(default)]
    pub ongoing: bool,
    /// A warning in words.
    pub message: Option<String>,
    /// The network as it is afterwards.
    pub network: Network,
}

impl Event {
    /// An event without changes and without a warning.
    #[doc(hidden)]
    pub fn new(kind: EventKind, time: Timestamp, sensor: String, network: Network) -> Self {
        Self { kind, time, sensor, network, ..Self::default() }
    }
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
    /// A warning about it has ended.
    WarningOver = 6,
    /// A kind from a later release.
    #[default]
    #[serde(other)]
    Unknown = 5,
}

/// The kinds of warning.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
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
    /// It is not in the inventory, and its signal is above the config's limit.
    UnknownNetwork,
    /// A kind from a later release.
    #[default]
    #[serde(other)]
    Unknown = 2,
}

impl Warning {
    /// How serious this kind is. The downgrade of a network that is not ours is only `Info`, so
    /// prefer an event's own `severity`.
    pub fn severity(self) -> Severity {
        match self {
            Self::NetworkBack => Severity::Info,
            Self::NetworkDown
            | Self::UnexpectedBssid
            | Self::ClonedAddress
            | Self::SecurityDowngrade => Severity::Critical,
            Self::LookAlikeName
            | Self::SecurityChanged
            | Self::FingerprintChanged
            | Self::UnknownNetwork
            | Self::Unknown => Severity::Warning,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// How serious a warning is. More serious compares as greater.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// A single event, which has no end.
    Info = 0,
    /// It needs a look.
    Warning = 2,
    /// It needs action now.
    Critical = 3,
    /// A severity from a later release, or none from an earlier one.
    #[default]
    #[serde(other)]
    Unknown = 1,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
