//! Signs that two radios send beacons with one address.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::units::{Frequency, Micros};

/// What shows that a second radio sends beacons with a network's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CloneEvidence {
    /// Its beacons alternate between two TSF timers.
    TwoClocks {
        /// How far apart the timers are.
        apart_us: Micros,
    },
    /// Its beacons alternate between two channels.
    TwoChannels {
        /// The channels, the lower first.
        channels_mhz: [Frequency; 2],
    },
    /// Two beacons come where one is due.
    ExtraBeacons {
        /// How many of its last 32 beacons came right after another.
        count: u32,
    },
    /// Evidence from a later release.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for CloneEvidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TwoClocks { apart_us } => {
                write!(f, "its beacons alternate between two clocks that are {apart_us} apart")
            }
            Self::TwoChannels { channels_mhz: [one, other] } => {
                write!(f, "its beacons alternate between {one} and {other}")
            }
            Self::ExtraBeacons { count } => {
                write!(f, "{count} of its last 32 beacons came right after another")
            }
            Self::Unknown => f.write_str("the evidence is of a kind from a later release"),
        }
    }
}
