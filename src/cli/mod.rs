//! `beaconwatch`: one module a command.

mod ask;
mod doctor;
mod export;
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
    /// Say whether your own networks are well, as a monitoring plugin
    Check(ask::check::Args),
    /// Make one sweep on a radio and list what it heard, with no daemon
    Scan(scan::Args),
    /// Say whether this machine can scan, and what to do if not
    Doctor(doctor::Args),
    /// List the networks in capture files
    Replay(replay::Args),
    /// Write where networks were heard, for WiGLE, beaconDB or a map
    Export(export::Args),
    #[command(flatten)]
    Planning(planning::Command),
}

/// Runs `beaconwatch` with the process's arguments.
pub fn client_main() -> ExitCode {
    crate::logging::start_if_requested();
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        // To a monitoring system, the usual 2 would mean that a network is down.
        Err(error)
            if error.use_stderr() && std::env::args_os().nth(1).is_some_and(|it| it == "check") =>
        {
            let _ = error.print();
            return ask::check::Level::Unknown.into();
        }
        Err(error) => error.exit(),
    };
    let outcome = match command {
        Command::Check(args) => return ask::check::run(&args),
        Command::Ask(command) => command.run(),
        Command::Scan(args) => scan::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Export(args) => export::run(&args),
        Command::Planning(command) => command.run(),
    };
    exit::report("beaconwatch", outcome)
}
