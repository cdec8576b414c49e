//! `export`: the observations that have a position, for WiGLE, beaconDB or a map.
//!
//! Each format is a module with a `write` function. `selection` decides what a format may hold,
//! and no observation reaches a format without passing it.

mod captures;
mod command;
mod estimate;
mod geojson;
mod geosubmit;
mod json_list;
#[cfg(test)]
mod privacy_tests;
mod selection;
#[cfg(test)]
mod tests;
mod wigle;

pub use command::{Args, run};
