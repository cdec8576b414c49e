//! `beaconwatchd`: config, wiring, signals and systemd.

mod args;
mod config;
mod crashes;
mod dispatch;
mod error;
mod locator;
mod lock;
mod periodic;
mod recording;
mod running;
mod sampler;
mod service;
mod setup;
mod sinks;
mod systemd;
pub mod virtual_drive;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

pub use args::Args;
use setup::Setup;

use program::exit;
use program::exit::Misuse;
use program::logging::Log;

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
        let mistakes: Vec<_> = setup.inventory.mistakes().iter().map(ToString::to_string).collect();
        if !mistakes.is_empty() {
            return Err(Misuse(mistakes.join("; ")).into());
        }
        return Ok(writeln!(io::stderr(), "the config is valid")?);
    }
    service::run(args, setup, log, service::sources)
}

/// The whole daemon, on a radio of the caller's making.
pub fn run_on(args: Args, source: engine::Source) -> anyhow::Result<()> {
    let setup = Setup::load(&args)?;
    let log = Log::start(Some(program::logging::Level::Off));
    service::run(args, setup, log, |_, _| Ok(vec![source]))
}
