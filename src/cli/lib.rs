//! `beaconwatch`: one module a command.

mod check;
mod doctor;
mod help;
mod history;
mod list;
mod own;
mod planning;
mod replay;
mod scan;
mod show;
mod status;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use program::exit;

/// Shows which Wi-Fi networks are around, and plans how to listen for them.
#[derive(Debug, Parser)]
#[command(name = "beaconwatch", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// List the networks that the daemon hears
    List(list::Args),
    /// Show all that is known of a network, by its BSSID or name
    Show(show::Args),
    /// Print the networks that are there, and then each event as it happens
    Watch(watch::Args),
    /// Watch networks, channels and radios live, on the whole terminal
    Top(query::Daemon),
    /// Say how the scan is doing, and what the last sweep guarantees
    Status(status::Args),
    /// Say what changed in a period, as text, JSON or a page to print
    Report(report::Args),
    /// Say which networks are new, or when one was up
    History(history::Args),
    /// Print the config block that makes the daemon watch your own networks
    Own(own::Args),
    /// Say which channels are best for your access points
    Advise(advice::Args),
    /// Serve a live web page and /metrics, or save the page as one file
    Web(web::Args),
    /// Print the scan's figures in Prometheus's text format
    Metrics(metrics::Args),
    /// Say whether your own networks are well, as a monitoring plugin
    Check(check::Args),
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
    program::logging::start_if_requested();
    let matches = help::grouped(Cli::command()).try_get_matches();
    let command = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli.command,
        // To a monitoring system, the usual 2 would mean that a network is down.
        Err(error)
            if error.use_stderr()
                && std::env::args_os().nth(1).is_some_and(|word| word == "check") =>
        {
            let _ = error.print();
            return check::exit_code(warnings::Level::Unknown);
        }
        Err(error) => error.exit(),
    };
    let outcome = match command {
        Command::Check(args) => return check::run(&args),
        Command::List(args) => list::run(&args),
        Command::Show(args) => show::run(&args),
        Command::Watch(args) => watch::run(&args),
        Command::Top(daemon) => top::run(daemon),
        Command::Status(args) => status::run(&args),
        Command::Report(args) => report::run(&args),
        Command::History(args) => history::run(&args),
        Command::Own(args) => own::run(&args),
        Command::Advise(args) => advice::run(&args),
        Command::Web(args) => web::run(args),
        Command::Metrics(args) => metrics::run(&args),
        Command::Scan(args) => scan::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Export(args) => export::run(&args),
        Command::Planning(command) => command.run(),
    };
    exit::report("beaconwatch", outcome)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_help_shows_every_command_once_and_fits_a_terminal() {
        let help = help::grouped(Cli::command()).render_help().to_string();
        for command in Cli::command().get_subcommands() {
            let row = format!("\n  {} ", command.get_name());
            assert_eq!(help.matches(&row).count(), 1, "{row} in {help}");
        }
        assert!(help.lines().all(|line| line.len() <= 80), "{help}");
    }
}
