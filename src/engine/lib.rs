//! Joins radios to the scan's state machine: on a thread each in real time, or all on one thread
//! in virtual time. Live radios, simulations and replays all go through the same [`RadioLoop`].

mod offline;
mod radio_loop;
mod shared;
pub mod simulation;
mod sources;
#[cfg(test)]
mod tests;
mod threads;

pub use offline::{DEFAULT_MAX_NETWORKS, Replayed, read_whole, read_whole_with, replay};
pub use shared::{EventSink, SharedScanner};
pub use sources::{real_radios, recorded_radio, simulated_channels, simulated_radio};
pub use threads::{RadioThreads, Source};
