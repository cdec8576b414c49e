//! `beaconwatchd`: config, wiring, signals and systemd.

mod args;
mod config;
mod dispatch;
mod error;
mod locator;
mod recording;
mod sampler;
mod service;
mod setup;
mod sinks;
mod systemd;
#[cfg(any(test, feature = "internals"))]
pub(crate) mod virtual_drive;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

pub(crate) use args::Args;
use setup::Setup;

use crate::exit::{self, Misuse};
use crate::logging::Log;
use crate::radio::linux;

/// Runs `beaconwatchd` with the process's arguments.
pub fn daemon_main() -> ExitCode {
    exit::report("beaconwatchd", run(Args::parse()))
}

fn run(args: Args) -> anyhow::Result<()> {
    let log = Log::start(args.log_level);
    if args.restore {
        return linux::restore(&setup::state_dir_for_restore(&args));
    }
    let setup = Setup::load(&args).map_err(|error| Misuse(error.to_string()))?;
    if args.check {
        return Ok(writeln!(io::stderr(), "the config is valid")?);
    }
    service::run(args, setup, log, service::sources)
}

/// The whole daemon, on a radio of the caller's making.
#[cfg(feature = "internals")]
pub(crate) fn run_on(args: Args, source: crate::engine::Source) -> anyhow::Result<()> {
    let setup = Setup::load(&args)?;
    let log = Log::start(Some(crate::logging::Level::Off));
    service::run(args, setup, log, |_, _| Ok(vec![source]))
}
