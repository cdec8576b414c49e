//! The lines with which a report opens. For a quiet period they are all of the short text.

use std::collections::BTreeSet;

use model::{Role, Severity};

use crate::report::{Origin, Report};
use crate::words::{count, length, name, percent};

pub(crate) fn summary(report: &Report) -> Vec<(&'static str, String)> {
    vec![
        ("Listening", listening(report)),
        ("Sweeps", sweeps(report)),
        ("Ours", own(report)),
        ("Incidents", incidents(report)),
        ("Changes", changes(report)),
        ("Others", others(report)),
        ("Weak security", weak(report)),
    ]
}

fn listening(Report { listening, origin, .. }: &Report) -> String {
    let lengths = listening.gaps.iter().map(|gap| gap.during.seconds());
    match lengths.reduce(f64::max) {
        _ if *origin == Origin::Table => "not recorded".to_owned(),
        None => format!("{}, without a gap", length(listening.listened_s)),
        Some(longest) => format!(
            "{} ({} of the period); {}, {}{}",
            length(listening.listened_s),
            percent(listening.share),
            count(listening.gaps.len(), "gap"),
            if listening.gaps.len() == 1 { "of " } else { "the longest " },
            length(longest)
        ),
    }
}

fn sweeps(report: &Report) -> String {
    let all = || report.listening.sweeps.iter().map(|sweeps| &sweeps.series);
    let clean = || {
        all().filter(|series| {
            series.scope.caveats.is_empty() && !series.scope.intervals_tu.is_empty()
        })
    };
    let total: u64 = all().map(|series| series.count).sum();
    let fewest_channels = clean().map(|series| series.scope.channels_mhz.len()).min();
    match fewest_channels {
        _ if report.origin == Origin::Captures => {
            "a capture does not say how long it listened to each channel".to_owned()
        }
        _ if total == 0 => "none recorded, so no coverage is guaranteed".to_owned(),
        None => format!("{total} recorded, each with a caveat, so no coverage is guaranteed"),
        Some(channels) => format!(
            "{total} recorded; {} covered every beacon phase on {} without a caveat",
            clean().map(|series| series.count).sum::<u64>(),
            count(channels, "channel")
        ),
    }
}

fn own(report: &Report) -> String {
    let networks = count(report.own.len(), "network");
    let unheard = report.own.iter().filter(|own| !own.heard).count();
    let were_down = report.own.iter().filter(|own| own.heard && own.down_s > 0.0).count();
    match (were_down, unheard) {
        _ if report.own.is_empty() => "no network is in the inventory as ours".to_owned(),
        (0, 0) if report.origin == Origin::History => {
            format!("{networks}, with no outage while the sensor listened")
        }
        (0, 0) => format!("{networks}, all heard"),
        (_, 0) => format!("{networks}; {were_down} with an outage"),
        (0, _) => format!("{networks}; {unheard} not heard at all"),
        _ => format!("{networks}; {were_down} with an outage, {unheard} not heard at all"),
    }
}

fn incidents(Report { incidents, listening, .. }: &Report) -> String {
    let critical =
        incidents.iter().filter(|incident| incident.severity == Severity::Critical).count();
    let active = incidents.iter().filter(|incident| incident.active).count();
    match incidents.len() {
        0 if listening.share == 0.0 => "not known".to_owned(),
        0 => "none".to_owned(),
        all => format!("{all}; {critical} critical, {active} still active"),
    }
}

fn changes(report: &Report) -> String {
    let changed: BTreeSet<_> = report.changed.iter().map(|change| change.network.bssid).collect();
    match (report.came.len(), report.went.len(), changed.len()) {
        _ if report.origin == Origin::Table || report.listening.share == 0.0 => {
            "not known".to_owned()
        }
        (0, 0, 0) => "no network came, went or changed".to_owned(),
        (came, went, changed) => {
            format!("{} came, {went} went, {changed} changed", count(came, "network"))
        }
    }
}

fn others(report: &Report) -> String {
    let nearest = report.unknown.first().and_then(|nearest| {
        Some(format!(
            " (the nearest is \"{}\" at {} dBm)",
            name(nearest.ssid.as_deref()),
            nearest.signal_dbm?
        ))
    });
    format!(
        "{} unknown{}, {} known, {} passed by",
        report.unknown.len(),
        nearest.unwrap_or_default(),
        report.known.len(),
        report.passing.len() + report.passing_left_out
    )
}

fn weak(report: &Report) -> String {
    let ours = report.weak.iter().filter(|network| network.role == Role::Ours).count();
    match report.weak.len() {
        0 => "none heard".to_owned(),
        all => format!("{}, {ours} of them ours", count(all, "network")),
    }
}
