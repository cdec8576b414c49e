//! `beaconwatch`: one module a command.

mod ask;
mod doctor;
pub(crate) mod output;
mod planning;
mod replay;
mod scan;
mod wait;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::exit;

/// Shows which Wi-Fi networks are around, and plans how to listen for them.
#[derive(Debug, Parser)]
#[command(name = "beaconwatch", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    #[command(flatten)]
    Ask(ask::Command),
    /// Make one sweep on a radio and list what it heard, with no daemon
    Scan(scan::Args),
    /// Say whether this machine can scan, and what to do if not
    Doctor(doctor::Args),
    /// List the networks in capture files
    Replay(replay::Args),
    #[command(flatten)]
    Planning(planning::Command),
}

/// Runs `beaconwatch` with the process's arguments.
pub fn client_main() -> ExitCode {
    crate::logging::start_if_requested();
    let outcome = match Cli::parse().command {
        Command::Ask(command) => command.run(),
        Command::Scan(args) => scan::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Planning(command) => command.run(),
    };
    exit::report("beaconwatch", outcome)
}
