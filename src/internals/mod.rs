//! Doors for the benchmarks and fuzz targets. Nothing here is promised to last.

#[cfg(feature = "internals")]
pub mod daemon;
pub mod frames;
pub mod planner;
pub mod socket;

use clap::CommandFactory;

/// The command lines of the client and the daemon.
pub fn programs() -> [clap::Command; 2] {
    [crate::cli::Cli::command(), crate::daemon::Args::command()]
}
