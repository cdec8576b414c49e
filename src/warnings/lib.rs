//! The inventory, and what is wrong now. No I/O and no clock.
//!
//! ```text
//! inventory + networks as they are heard now --assess--> findings
//! findings + active warnings + time --Tracker::update--> `warning` and `warning-over` events
//! ```
//!
//! [`assess`] has no memory, so nothing that happened earlier can hide a fault from it. The
//! [`Tracker`] adds only delays, and is the only state to store across a restart.
//!
//! A new kind of warning needs a variant of [`model::Warning`], and a rule in `own` (for the
//! operator's networks) or in `strangers` (for all others).

mod assess;
mod checklist;
mod config;
mod expected;
mod finding;
mod inventory;
mod names;
mod own;
mod strangers;
#[cfg(test)]
mod tests;
mod tracker;

pub use assess::{Assessment, assess};
pub use checklist::{CheckItem, Level, checklist};
pub use config::{
    ByBssid, InventoryConfig, InventoryEntry, OwnNetworkTable, ReservedNames, WarningOptions,
};
pub use expected::Expected;
pub use finding::{Finding, Listening};
pub use inventory::{Inventory, MAX_WATCHED, Mistake};
pub use tracker::Tracker;
