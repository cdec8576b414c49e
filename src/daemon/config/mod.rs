//! The config file's keys and their defaults. Any other key is an error.

pub(super) mod file;
mod position;
mod radio;
mod values;

use std::path::PathBuf;

use serde::Deserialize;
use warnings::{ByBssid, Inventory, InventoryConfig, InventoryEntry, OwnNetworkTable};
use warnings::{ReservedNames, WarningOptions};

pub(super) use position::Moving;
use position::Position;
use radio::Radio;
use values::{Bounded, Share, names, parsed};

use program::logging;
use schedule::{ChannelList, IntervalList, Strategy, live};

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Config {
    #[serde(deserialize_with = "names")]
    pub interface: Vec<String>,
    #[serde(deserialize_with = "parsed")]
    pub channels: Option<ChannelList>,
    #[serde(deserialize_with = "parsed")]
    pub intervals: Option<IntervalList>,
    #[serde(deserialize_with = "parsed")]
    pub strategy: Option<Strategy>,
    pub plan: Option<PathBuf>,
    pub moving: Moving,
    pub sensor: Option<String>,
    pub socket: Option<PathBuf>,
    pub state_dir: Option<PathBuf>,
    pub log_level: logging::Level,
    pub radio: Radio,
    pub schedule: Schedule,
    pub networks: Networks,
    pub position: Position,
    pub history: History,
    pub recording: Recording,
    pub inventory: Vec<InventoryEntry>,
    pub warnings: WarningOptions,
    pub own_networks: ByBssid<OwnNetworkTable>,
    pub reserved_names: ReservedNames,
    pub access_points: ByBssid<String>,
}

impl Config {
    pub fn inventory(&self) -> Inventory {
        Inventory::new(&InventoryConfig {
            inventory: self.inventory.clone(),
            warnings: self.warnings,
            own_networks: self.own_networks.clone(),
            reserved_names: self.reserved_names.clone(),
            access_points: self.access_points.clone(),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Schedule {
    pub guard_us: Bounded<0, 100_000>,
    pub duty_cycle: Share,
    pub learn: bool,
    pub follow_hints: bool,
    pub wide: bool,
    pub fixed_intervals: bool,
    pub seed: u64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Networks {
    pub max: Bounded<16, 1_000_000>,
    pub missed_chances: Bounded<1, 10_000>,
    pub keep_lost_minutes: Bounded<0, 525_600>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct History {
    pub enabled: bool,
    pub flush_seconds: Bounded<1, 3_600>,
    pub retention_days: Bounded<1, 36_500>,
    pub max_mib: Bounded<1, 1_048_576>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Recording {
    pub enabled: bool,
    pub directory: Option<PathBuf>,
    pub file_mib: Bounded<1, 4_096>,
    pub files: Bounded<1, 100_000>,
}

impl Default for Schedule {
    fn default() -> Self {
        let planner = live::Settings::default();
        Self {
            guard_us: Bounded(planner.guard.0),
            duty_cycle: Share(planner.duty_cycle),
            learn: planner.learn,
            follow_hints: scan::Settings::default().follow_hints,
            wide: planner.wide,
            fixed_intervals: planner.fixed_intervals,
            seed: planner.seed,
        }
    }
}

impl Default for Networks {
    fn default() -> Self {
        let scan = scan::Settings::default();
        Self {
            max: Bounded(scan.max_networks as u64),
            missed_chances: Bounded(scan.min_missed_beacons.into()),
            keep_lost_minutes: Bounded(24 * 60),
        }
    }
}

impl Default for History {
    fn default() -> Self {
        Self {
            enabled: true,
            flush_seconds: Bounded(60),
            // A quarter, and a week in which to report on it.
            retention_days: Bounded(100),
            max_mib: Bounded(128),
        }
    }
}

impl Default for Recording {
    fn default() -> Self {
        Self { enabled: false, directory: None, file_mib: Bounded(16), files: Bounded(8) }
    }
}
