//! The sensors of a site, as `beaconwatch-relay collect` reports them.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::sweep::Sweep;

/// How one sensor of a site hears a network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SensorSignal {
    /// The sensor's name.
    pub sensor: String,
    /// The latest signal there.
    pub signal_dbm: Option<i8>,
    /// The share of the network's due beacons that the sensor received, from 0 to 1.
    pub reception: Option<f64>,
    /// When the sensor last heard the network, by the collector's clock.
    pub last_seen: Timestamp,
}

/// One sensor of a site.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SensorStatus {
    /// Its name.
    pub name: String,
    /// Whether it reports to the collector.
    pub state: SensorState,
    /// When `state` or `scanning` last changed, by the collector's clock.
    pub since: Timestamp,
    /// It is online, and one of its radios works.
    pub scanning: bool,
    /// How many networks it hears.
    pub networks: usize,
    /// The release of its daemon.
    pub version: String,
    /// What is wrong with it, each with the cause and the fix.
    pub troubles: Vec<String>,
    /// Its last complete sweep. `finished` is when the collector learned of it.
    pub last_sweep: Option<Sweep>,
    /// The two letters of the country whose rules its radios follow.
    pub country: Option<String>,
}

impl SensorStatus {
    /// Why the sensor does not watch, in a sentence. `None` if it does, or if that is not known.
    #[doc(hidden)]
    pub fn fault(&self) -> Option<String> {
        let (fault, usual_fix) = match self.state {
            SensorState::Offline => {
                ("is offline", "check its power, its network and its `beaconwatch-relay publish`")
            }
            SensorState::Online if !self.scanning => {
                ("cannot scan", "run `beaconwatch status` on it")
            }
            _ => return None,
        };
        let cause = self.troubles.first().map_or(usual_fix, String::as_str);
        Some(format!("the sensor {} {fault}: {cause}", self.name))
    }
}

/// Whether a sensor reports to the collector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SensorState {
    /// Its reports arrive.
    Online,
    /// Its daemon has stopped, or its reports no longer arrive although the broker works.
    Offline,
    /// It is too early to tell, or the collector cannot reach the broker.
    #[default]
    #[serde(other)]
    Unknown,
}

impl fmt::Display for SensorState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
