//! One of the operator's networks that is watched, and what is wrong with it.

use jiff::Timestamp;

use super::Expected;
use super::trains::{Beacon, Trains};
use crate::{Output, alerts};
use model::{ActiveWarning, Bssid, Micros, Moment, Network, Source, Warning};

/// A change must have been undone for so long before it is over. Two radios with one address would
/// otherwise raise it at every other beacon.
const CHANGE_LINGERS: Micros = Micros::from_secs(30);
/// The same for a clone, which may be heard seldom. It also outlasts a monitoring system's period.
const CLONE_LINGERS: Micros = Micros::from_secs(600);
/// Forged beacons could otherwise raise a warning for every value of every field.
const MAX_CHANGES: usize = 8;

#[derive(Debug)]
pub(super) struct Member {
    bssid: Bssid,
    pub expected: Expected,
    pub up_since: Option<Timestamp>,
    /// With the time at which it was last heard.
    pub outage: Option<(ActiveWarning, Timestamp)>,
    changes: Vec<Problem>,
    clone: Option<Problem>,
    trains: Trains,
    has_several_names: bool,
    /// It was last described by another frame than a beacon, and waits to be compared.
    pub awaits_beacon: bool,
}

#[derive(Debug)]
struct Problem {
    warning: ActiveWarning,
    /// `None` while its cause is there.
    over_at: Option<Moment>,
}

impl Problem {
    fn is_active(&self, now: Moment) -> bool {
        self.over_at.is_none_or(|at| now < at)
    }
}

impl Member {
    pub fn new(bssid: Bssid, expected: Expected) -> Self {
        let (up_since, outage, changes, clone, trains, has_several_names) = Default::default();
        Self {
            bssid,
            expected,
            up_since,
            outage,
            changes,
            clone,
            trains,
            has_several_names,
            awaits_beacon: false,
        }
    }

    /// What differed from the old expectation is over at once, unless it differs from the new too.
    pub fn expect(&mut self, expected: Expected, network: Option<&Network>) {
        if self.expected != expected {
            self.expected = expected;
            let still = network.map(|it| self.differences(it)).unwrap_or_default();
            self.changes.retain(|it| still.iter().any(|(_, text)| *text == it.warning.message));
        }
    }

    /// It was found, or announces something else than before.
    pub fn announced(&mut self, network: &Network, by_beacon: bool, output: &mut Output) {
        if let Some((_, last_heard)) = self.outage.take() {
            let absence = between(last_heard, network.last_seen);
            let message = format!("{} is back after {absence}", self.label());
            output.warn(Warning::NetworkBack, message, network.last_seen, network);
        }
        self.up_since.get_or_insert(network.last_seen);
        self.has_several_names = !network.other_ssids.is_empty();
        // A probe response may differ from the beacons, and describes a lost network until one comes.
        self.awaits_beacon = !by_beacon && network.source != Source::MultipleBssid;
        if !self.awaits_beacon {
            self.compare(network, output);
        }
    }

    fn compare(&mut self, network: &Network, output: &mut Output) {
        let (now, differences) = (output.clocks.0, self.differences(network));
        self.changes.retain(|problem| problem.is_active(now));
        for Problem { warning, over_at } in &mut self.changes {
            let holds = differences.iter().any(|(_, message)| *message == warning.message);
            *over_at = if holds { None } else { over_at.or(Some(now + CHANGE_LINGERS)) };
        }
        for (warning, message) in differences {
            let is_known = self.changes.iter().any(|it| it.warning.message == message);
            if !is_known && self.changes.len() < MAX_CHANGES {
                let warning = output.warn(warning, message, network.last_seen, network);
                self.changes.push(Problem { warning, over_at: None });
            }
        }
    }

    fn differences(&self, network: &Network) -> Vec<(Warning, String)> {
        if !matches!(network.source, Source::Beacon | Source::MultipleBssid) {
            return Vec::new();
        }
        let expected = &self.expected;
        let modes = network.security.as_deref().zip(expected.security.as_deref());
        let security = match modes.is_some_and(|(now, before)| alerts::is_weaker(now, before)) {
            true => (Warning::SecurityDowngrade, "security", "fell"),
            false => (Warning::SecurityChanged, "security", "changed"),
        };
        let mut traits = expected.fingerprint_differences(network);
        traits.extend(expected.name_difference(network));
        let groups = [
            (security, expected.security_differences(network)),
            ((Warning::FingerprintChanged, "fingerprint", "changed"), traits),
        ];
        let differing = groups.into_iter().filter(|(_, differences)| !differences.is_empty());
        let describe = |((warning, what, verb), differences): (_, Vec<String>)| {
            (warning, format!("the {what} of {} {verb}: {}", self.label(), differences.join(", ")))
        };
        differing.map(describe).collect()
    }

    pub fn lost(&mut self, network: &Network, time: Timestamp, output: &mut Output) {
        if self.up_since.take().is_none() {
            return;
        }
        let silence = between(network.last_seen, time);
        let mut message = format!("{} is down: not heard for {silence}", self.label());
        message.extend(network.freq_mhz.map(|freq| format!(" on {freq}")));
        let share =
            |reception: f64| format!(", where {:.0}% of its beacons came", reception * 100.0);
        message.extend(network.reception.map(share));
        let warning = output.warn(Warning::NetworkDown, message, time, network);
        self.outage = Some((warning, network.last_seen));
    }

    /// `network` is called only for a warning.
    pub fn heard(
        &mut self,
        beacon: Beacon,
        network: impl FnOnce() -> Option<Network>,
        output: &mut Output,
    ) {
        let Some(evidence) = self.trains.hear(beacon, self.has_several_names) else { return };
        let known = self.clone.take().filter(|problem| problem.is_active(beacon.at));
        let warning = known.map(|problem| problem.warning).or_else(|| {
            let message = format!("a second radio sends as {}: {evidence}", self.label());
            network().map(|it| output.warn(Warning::ClonedAddress, message, it.last_seen, &it))
        });
        let over_at = Some(beacon.at + CLONE_LINGERS);
        self.clone = warning.map(|warning| Problem { warning, over_at });
    }

    pub fn warnings(&self, now: Moment) -> impl Iterator<Item = &ActiveWarning> {
        let problems = self.clone.iter().chain(&self.changes).filter(move |it| it.is_active(now));
        self.outage.iter().map(|(warning, _)| warning).chain(problems.map(|it| &it.warning))
    }

    fn label(&self) -> String {
        match self.expected.printable_name() {
            Some(name) => format!("\"{name}\" ({})", self.bssid),
            None => self.bssid.to_string(),
        }
    }
}

/// To a tenth of a second.
fn between(earlier: Timestamp, later: Timestamp) -> Micros {
    let millis = later.duration_since(earlier).as_millis().max(0) as u64;
    Micros::from_millis(millis / 100 * 100)
}
