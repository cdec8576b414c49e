//! What needs attention: the faults that `check` lists, and the sensor's troubles.

use std::collections::BTreeSet;

use model::{OwnState, ScanState, Status};
use output::wording::troubles;
use serde::Serialize;
use warnings::{CheckItem, Level};

const MAX_LISTED: usize = 500;

#[derive(Serialize)]
pub(crate) struct Findings {
    /// As `check` gives it.
    level: Level,
    /// The worst first.
    findings: Vec<CheckItem>,
    counts: Counts,
}

/// How many faults there are of each level, those that are not listed too.
#[derive(Debug, PartialEq, Eq, Serialize)]
struct Counts {
    critical: usize,
    warning: usize,
    unknown: usize,
}

impl Findings {
    pub fn new(status: &Status, mut checklist: Vec<CheckItem>) -> Self {
        let level = checklist.first().map_or(Level::Unknown, |worst| worst.level);
        // The page has words of its own for an empty inventory, for a capture, and for own networks
        // of which nothing is known yet. None of these is a fault.
        let is_watching = !status.own_networks.is_empty() && status.state != ScanState::Finished;
        let unknown = status.own_networks.iter().filter(|own| own.state == OwnState::Unknown);
        let unknown: BTreeSet<_> = unknown.map(|own| own.bssid).collect();
        checklist.retain(|item| match item.level {
            Level::Ok => false,
            Level::Unknown => is_watching && item.bssid.is_none_or(|own| !unknown.contains(&own)),
            Level::Warning | Level::Critical => true,
        });

        // `check` gives a trouble only if it hides the state of an own network.
        let listed: BTreeSet<_> = checklist.iter().map(|item| item.text.clone()).collect();
        let unlisted = troubles(status).into_iter().filter(|text| !listed.contains(text));
        checklist.extend(unlisted.map(|text| CheckItem {
            level: Level::Unknown,
            text,
            bssid: None,
            since: None,
            count: 1,
        }));

        let count = |level| {
            checklist.iter().filter(|item| item.level == level).map(|item| item.count).sum()
        };
        let counts = Counts {
            critical: count(Level::Critical),
            warning: count(Level::Warning),
            unknown: count(Level::Unknown),
        };
        checklist.truncate(MAX_LISTED);
        Self { level, findings: checklist, counts }
    }
}
