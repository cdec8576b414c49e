//! Whether all is well, read from a status. `check` and the web page both show this.

use std::cmp::Reverse;
use std::fmt;

use jiff::Timestamp;
use model::{Bssid, OwnNetwork, OwnState, ScanState, Severity, Status};
use serde::Serialize;

/// From the best to the worst. A known fault is worse than not knowing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Ok,
    Unknown,
    Warning,
    Critical,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct CheckItem {
    pub level: Level,
    pub text: String,
    pub bssid: Option<Bssid>,
    pub since: Option<Timestamp>,
    /// How many faults it stands for: more than one for the warnings that are left out of a list.
    pub count: usize,
}

/// An item for each warning, each watched network and each reason why the sensor cannot tell. The
/// worst comes first, and its level is that of the whole. The list is never empty.
pub fn checklist(status: &Status) -> Vec<CheckItem> {
    let mut items = obstacles(status);
    for active in &status.warnings {
        // An earlier release's daemon sends no severity.
        let level = level(active.severity.max(active.warning.severity()));
        let (bssid, since) = (Some(active.bssid), Some(active.since));
        items.push(CheckItem { bssid, since, ..item(level, active.message.clone()) });
    }
    for (warning, &count) in &status.warnings_left_out {
        let text = format!("{count} more `{warning}` warnings are not listed");
        items.push(CheckItem { count, ..item(level(warning.severity()), text) });
    }
    items.extend(status.own_networks.iter().filter_map(own_item));
    if items.is_empty() {
        items.push(item(Level::Ok, "no other network uses our names".to_owned()));
    }
    items.sort_by_key(|item| Reverse(item.level));
    items
}

/// What keeps the sensor or the site from seeing a fault.
fn obstacles(status: &Status) -> Vec<CheckItem> {
    let obstacle = if status.own_networks.is_empty() && status.warnings.is_empty() {
        Some("the config lists no own network; `beaconwatch own NAME` prints what to add")
    } else if status.moving {
        Some("a sensor on the move cannot tell an outage")
    } else if status.state != ScanState::Scanning {
        Some("no radio is scanning")
    } else {
        None
    };
    let has = |state| status.own_networks.iter().any(|own| own.state == state);
    // While none of our networks is up, nothing shows that the radio works.
    let needs_reason = has(OwnState::Unknown) || !has(OwnState::Up);
    let trouble_level = match status.sensors {
        // A dead sensor leaves a part of the site unwatched, even if others hear all our networks.
        Some(_) => Some(Level::Warning),
        None => needs_reason.then_some(Level::Unknown),
    };
    let troubles =
        status.troubles.iter().filter_map(|text| Some(item(trouble_level?, text.clone())));
    obstacle.map(|text| item(Level::Unknown, text.to_owned())).into_iter().chain(troubles).collect()
}

fn own_item(own: &OwnNetwork) -> Option<CheckItem> {
    const TOO_WEAK: &str = "too weak to be watched from here";
    let signal = own.signal_dbm.map(|dbm| format!(", at {dbm} dBm")).unwrap_or_default();
    let (level, text) = match own.state {
        // A network that is down has a warning.
        OwnState::Down | OwnState::Unwatched => return None,
        OwnState::Up if own.weak => (Level::Ok, format!("is up{signal}, but {TOO_WEAK}")),
        OwnState::Up => (Level::Ok, format!("is up{signal}")),
        OwnState::TooWeak => (Level::Unknown, format!("is silent, and {TOO_WEAK}")),
        OwnState::Unconfirmed => (Level::Unknown, "is silent, and may be down".into()),
        OwnState::Unheard => (Level::Warning, "has not been heard on the scanned channels".into()),
        _ => (Level::Unknown, "has not been listened for enough to tell".into()),
    };
    let text = format!("{} {text}", own.label());
    Some(CheckItem { bssid: Some(own.bssid), since: own.since, ..item(level, text) })
}

fn level(severity: Severity) -> Level {
    if severity == Severity::Critical { Level::Critical } else { Level::Warning }
}

fn item(level: Level, text: String) -> CheckItem {
    CheckItem { level, text, bssid: None, since: None, count: 1 }
}
