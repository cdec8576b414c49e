//! Private code, opened to the benchmarks and fuzz targets. It may change in any release.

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
