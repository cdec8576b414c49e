//! `check`: the state of the user's own networks, as a monitoring plugin tells it.
//!
//! The first line is the state, a summary and performance data. A line for each finding follows.

use std::cmp::Reverse;
use std::fmt;
use std::io::{self, Write};
use std::process::ExitCode;

use model::{OwnNetwork, OwnState, ScanState, Status, Warning};
use output::wording::{own_label, own_summary, troubles};
use query::Daemon;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    daemon: Daemon,
}

/// From the best to the worst. What is known to be wrong goes before what is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Ok,
    Unknown,
    Warning,
    Critical,
}

impl From<Level> for ExitCode {
    fn from(level: Level) -> Self {
        Self::from(match level {
            Level::Ok => 0,
            Level::Warning => 1,
            Level::Critical => 2,
            Level::Unknown => 3,
        })
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}

pub(crate) fn run(args: &Args) -> ExitCode {
    let (level, text) = match args.daemon.connect().and_then(|mut client| client.status()) {
        Ok(status) => report(&status),
        Err(error) => (Level::Unknown, format!("WIFI UNKNOWN - {}\n", plain(&error.to_string()))),
    };
    // The exit code tells the state even if nobody reads this.
    let _ = io::stdout().lock().write_all(text.as_bytes());
    level.into()
}

fn report(status: &Status) -> (Level, String) {
    let mut findings = findings(status);
    findings.sort_by_key(|&(level, _)| Reverse(level));
    let (level, summary) = match findings.first().filter(|it| it.0 > Level::Ok) {
        Some((level, worst)) => match findings.iter().filter(|it| it.0 > Level::Ok).count() {
            1 => (*level, worst.clone()),
            count => (*level, format!("{worst} (and {} more)", count - 1)),
        },
        None => (Level::Ok, own_summary(status)),
    };
    let simulated = if status.simulated { "simulated: " } else { "" };
    let count = |state| status.own_networks.iter().filter(|it| it.state == state).count();
    let watched = status.own_networks.len() - count(OwnState::Unwatched);
    let (up, down, warnings) = (count(OwnState::Up), count(OwnState::Down), status.warnings.len());
    let mut text = format!(
        "WIFI {level} - {simulated}{} | up={up};;;0;{watched} down={down};;0;0;{watched} \
         warnings={warnings};;;0\n",
        plain(&summary)
    );
    text.extend(findings.iter().map(|(level, finding)| format!("{level}: {}\n", plain(finding))));
    (level, text)
}

fn findings(status: &Status) -> Vec<(Level, String)> {
    if status.own_networks.is_empty() && status.warnings.is_empty() {
        let fix = "`beaconwatch own NAME` prints what to add";
        return vec![(Level::Unknown, format!("the config lists no own network; {fix}"))];
    }
    let obstacle = match status.state {
        _ if status.moving => Some("a sensor on the move cannot tell an outage"),
        ScanState::Scanning => None,
        _ => Some("no radio is scanning"),
    };
    let mut findings = Vec::from_iter(obstacle.map(|text| (Level::Unknown, text.to_owned())));
    if status.own_networks.iter().any(|it| it.state == OwnState::Unknown) {
        findings.extend(troubles(status).into_iter().map(|trouble| (Level::Unknown, trouble)));
    }
    findings.extend(status.warnings.iter().map(|it| (level_of(it.warning), it.message.clone())));
    findings.extend(status.own_networks.iter().filter_map(finding_of));
    findings
}

fn level_of(warning: Warning) -> Level {
    match warning {
        Warning::NetworkDown
        | Warning::UnexpectedBssid
        | Warning::ClonedAddress
        | Warning::SecurityDowngrade => Level::Critical,
        _ => Level::Warning,
    }
}

fn finding_of(own: &OwnNetwork) -> Option<(Level, String)> {
    let (level, text) = match (own.state, own.signal_dbm) {
        // One that is down has a warning.
        (OwnState::Down | OwnState::Unwatched, _) => return None,
        (OwnState::Up, Some(dbm)) => (Level::Ok, format!("is up, at {dbm} dBm")),
        (OwnState::Up, None) => (Level::Ok, "is up".into()),
        (OwnState::Unconfirmed, _) => (Level::Unknown, "is silent, and may be down".into()),
        (OwnState::Unheard, _) => {
            (Level::Warning, "has not been heard on the scanned channels".into())
        }
        _ => (Level::Unknown, "has not been listened for enough to tell".into()),
    };
    Some((level, format!("{} {text}", own_label(own))))
}

/// A bar in a name from the air would start performance data.
fn plain(text: &str) -> String {
    text.replace('|', "¦").replace('\n', " ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::build;
    use model::{ActiveWarning, samples};

    fn report_on(states: &[OwnState], warnings: &[Warning]) -> (Level, String) {
        let network = samples::network(0);
        let (bssid, since) = (network.bssid, network.last_seen);
        let own = |&state: &OwnState| {
            build!(OwnNetwork {
                bssid,
                name: Some("a|b=1".into()),
                state,
                since: None,
                freq_mhz: None,
                signal_dbm: Some(-50),
                reception: None,
            })
        };
        let active = |&warning: &Warning| {
            build!(ActiveWarning { warning, bssid, since, message: "x|y".into() })
        };
        report(&build!(Status {
            state: ScanState::Scanning,
            own_networks: states.iter().map(own).collect(),
            warnings: warnings.iter().map(active).collect(),
            ..Status::default()
        }))
    }

    #[test]
    fn the_worst_finding_decides_and_nothing_unknown_is_ok() {
        use OwnState::{Down, Unconfirmed, Unheard, Unknown, Unwatched, Up};
        for (states, warnings, level) in [
            (&[Up, Unwatched][..], &[][..], Level::Ok),
            (&[], &[], Level::Unknown),
            (&[Up, Unknown], &[], Level::Unknown),
            (&[Unconfirmed], &[], Level::Unknown),
            (&[Unknown, Unheard], &[], Level::Warning),
            (&[Up], &[Warning::LookAlikeName], Level::Warning),
            (
                &[Unheard, Down],
                &[Warning::FingerprintChanged, Warning::NetworkDown],
                Level::Critical,
            ),
        ] {
            assert_eq!(report_on(states, warnings).0, level, "{states:?} {warnings:?}");
        }
    }

    #[test]
    fn only_the_performance_data_follows_a_bar() {
        let (_, text) = report_on(&[OwnState::Up, OwnState::Down], &[Warning::NetworkDown]);
        let first = "WIFI CRITICAL - x¦y | up=1;;;0;2 down=1;;0;0;2 warnings=1;;;0";
        assert_eq!((text.lines().next(), text.matches('|').count()), (Some(first), 1));
    }
}
