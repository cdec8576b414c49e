//! `check`: the state of the user's own networks, as a monitoring plugin tells it.
//!
//! The first line is the state, a summary and performance data. A line for each finding follows.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::Context;
use api::Client;
use model::{OwnState, Status};
use output::wording::{own_summary, troubles};
use query::Daemon;
use warnings::{Level, checklist};

#[derive(Debug, clap::Args)]
#[command(version)]
pub(crate) struct Args {
    /// Give UNKNOWN if the daemon has not answered after so many seconds
    #[arg(short, long, value_name = "SECONDS", value_parser = clap::value_parser!(u16).range(1..))]
    timeout: Option<u16>,
    /// Also print the sensor's name, its last sweep and all its troubles
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    #[command(flatten)]
    daemon: Daemon,
}

pub(crate) fn exit_code(level: Level) -> ExitCode {
    ExitCode::from(match level {
        Level::Ok => 0,
        Level::Warning => 1,
        Level::Critical => 2,
        Level::Unknown => 3,
    })
}

pub(crate) fn run(args: &Args) -> ExitCode {
    let (level, text) = match ask(&args.daemon, args.timeout) {
        Ok(status) if args.verbose > 0 => {
            let (level, text) = report(&status);
            (level, text + &details(&status))
        }
        Ok(status) => report(&status),
        Err(error) => (Level::Unknown, format!("WIFI UNKNOWN - {}\n", plain(&error.to_string()))),
    };
    // The exit code tells the state even if nobody reads this.
    let _ = io::stdout().lock().write_all(text.as_bytes());
    exit_code(level)
}

fn ask(daemon: &Daemon, timeout: Option<u16>) -> anyhow::Result<Status> {
    let socket = daemon.socket.clone();
    let status = move || Client::connect(&socket)?.status();
    let Some(seconds) = timeout else { return Ok(status()?) };
    let (sender, answer) = mpsc::channel();
    thread::Builder::new().spawn(move || _ = sender.send(status()))?;
    let answer = answer.recv_timeout(Duration::from_secs(seconds.into()));
    Ok(answer.with_context(|| format!("the daemon did not answer within {seconds} s"))??)
}

fn report(status: &Status) -> (Level, String) {
    let items = checklist(status);
    let faults = || items.iter().filter(|item| item.level > Level::Ok);
    let (level, summary) = match (faults().next(), faults().skip(1).map(|item| item.count).sum()) {
        (None, _) => (Level::Ok, own_summary(status)),
        (Some(worst), 0_usize) => (worst.level, worst.text.clone()),
        (Some(worst), more) => (worst.level, format!("{} (and {more} more)", worst.text)),
    };
    let simulated = if status.simulated { "simulated: " } else { "" };
    let count = |state| status.own_networks.iter().filter(|own| own.state == state).count();
    let watched = status.own_networks.len() - count(OwnState::Unwatched);
    let (up, down, warnings) = (count(OwnState::Up), count(OwnState::Down), status.warning_count());
    let mut text = format!(
        "WIFI {level} - {simulated}{} | up={up};;;0;{watched} down={down};;0;0;{watched} \
         warnings={warnings};;;0\n",
        plain(&summary)
    );
    text.extend(items.iter().map(|item| format!("{}: {}\n", item.level, plain(&item.text))));
    (level, text)
}

fn details(status: &Status) -> String {
    let sensor = format!("sensor: {}, version {}", status.sensor, status.version);
    let sweep = status.last_sweep.iter().map(|sweep| format!("last sweep: {}", sweep.guarantee));
    let troubles = troubles(status).into_iter().map(|trouble| format!("trouble: {trouble}"));
    [sensor].into_iter().chain(sweep).chain(troubles).map(|line| plain(&line) + "\n").collect()
}

/// A bar in a name from the air would start performance data.
fn plain(text: &str) -> String {
    text.replace('|', "¦").replace('\n', " ")
}

#[cfg(test)]
mod tests {
    use model::{ActiveWarning, OwnNetwork, ScanState, Warning, build, samples};

    use super::*;

    fn status(states: &[OwnState], warnings: &[Warning]) -> Status {
        let network = samples::network(0);
        let (bssid, since) = (network.bssid, network.last_seen);
        let own =
            |&state: &OwnState| build!(OwnNetwork { bssid, state, name: Some("a|b=1".into()) });
        let active = |&warning: &Warning| {
            build!(ActiveWarning { warning, bssid, since, message: "x|y".into() })
        };
        build!(Status {
            state: ScanState::Scanning,
            own_networks: states.iter().map(own).collect(),
            warnings: warnings.iter().map(active).collect(),
        })
    }

    #[test]
    fn the_worst_finding_decides_and_nothing_unknown_is_ok() {
        use OwnState::{Down, TooWeak, Unconfirmed, Unheard, Unknown, Unwatched, Up};
        use Warning::{FingerprintChanged, LookAlikeName, NetworkDown};
        for (states, warnings, level) in [
            (&[Up, Unwatched][..], &[][..], Level::Ok),
            (&[], &[], Level::Unknown),
            (&[Up, Unknown], &[], Level::Unknown),
            (&[Unconfirmed], &[], Level::Unknown),
            (&[TooWeak], &[], Level::Unknown),
            (&[Unknown, Unheard], &[], Level::Warning),
            (&[Up], &[LookAlikeName], Level::Warning),
            (&[Unheard, Down], &[FingerprintChanged, NetworkDown], Level::Critical),
        ] {
            assert_eq!(report(&status(states, warnings)).0, level, "{states:?} {warnings:?}");
        }
    }

    #[test]
    fn warnings_that_are_left_out_count_and_only_performance_data_follows_a_bar() {
        let mut status = status(&[OwnState::Up, OwnState::Down], &[Warning::NetworkDown]);
        status.warnings_left_out.insert(Warning::LookAlikeName, 9);
        let (_, text) = report(&status);
        let first = "WIFI CRITICAL - x¦y (and 9 more) | up=1;;;0;2 down=1;;0;0;2 warnings=10;;;0";
        assert_eq!((text.lines().next(), text.matches('|').count()), (Some(first), 1));
    }
}
