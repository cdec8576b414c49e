//! Turns findings into the beginnings and ends of warnings. It adds only delays and limits.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use model::{ActiveWarning, Bssid, Event, EventKind, Micros, Moment, Network, OwnNetwork};
use model::{OwnState, Severity, Status, Warning, build};
use serde::{Deserialize, Serialize};

use crate::assess::{Assessment, findings_of};
use crate::finding::{Begins, Finding, Listening, is_gone, is_present, is_weak};
use crate::inventory::Inventory;

/// Active warnings of one kind about other BSSIDs than ours. Further findings are only counted.
/// Each kind has its own limit, so that a flood of one kind cannot hide a worse one.
const MAX_PER_KIND: usize = 128;
/// A finding must stay away this long. Two radios with one address would otherwise begin and end a
/// warning with every beacon.
const END_DELAY: Micros = Micros::from_secs(30);
/// The same where the evidence is poor: a weak network may only have faded, and an unverified frame
/// may have been damaged.
const LONG_END_DELAY: Micros = Micros::from_secs(600);

type Key = (Warning, Bssid);

/// Its serialized form is stored across restarts, so later releases must be able to read it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Tracker {
    active: Vec<Tracked>,
    /// The findings that have not begun a warning.
    #[serde(skip)]
    pending: BTreeMap<Key, FirstFound>,
    #[serde(skip)]
    left_out: BTreeMap<Warning, usize>,
    #[serde(skip)]
    own_networks: Vec<OwnNetwork>,
    #[serde(skip)]
    up_since: BTreeMap<Bssid, Timestamp>,
}

/// An active warning. Its message and network are those of its latest finding.
#[derive(Debug, Serialize, Deserialize)]
struct Tracked {
    warning: Warning,
    since: Timestamp,
    sensor: String,
    message: String,
    network: Network,
    /// Since when the finding has been away.
    #[serde(skip)]
    cleared: Option<Moment>,
}

/// A network's counters at the time when a finding was first made.
#[derive(Clone, Copy, Debug)]
struct FirstFound {
    last_seen: Timestamp,
    beacons: u64,
}

impl FirstFound {
    fn confirms(self, Finding { begins, network, .. }: &Finding) -> bool {
        match *begins {
            Begins::AtOnce => true,
            Begins::AfterTime(time) => {
                network.last_seen.duration_since(self.last_seen).abs() >= time
            }
            // A member of a Multiple BSSID set has one name, and no beacons of its own.
            Begins::AfterBeacons(count) => {
                network.beacons == 0 || network.beacons.abs_diff(self.beacons) >= count
            }
            Begins::Never => false,
        }
    }
}

impl Tracker {
    /// Returns the ends, and then the beginnings. `now` decides the delays; `time` dates the events.
    pub fn update(
        &mut self,
        inventory: &Inventory,
        assessment: &Assessment,
        sensor: &str,
        now: Moment,
        time: Timestamp,
    ) -> Vec<Event> {
        self.update_own_networks(&assessment.own_networks, time);
        let findings = assessment.findings.iter().map(|finding| (key_of(finding), finding));
        let findings: BTreeMap<_, _> = findings.collect();
        let mut events = Vec::new();
        for mut tracked in std::mem::take(&mut self.active) {
            if let Some(finding) = findings.get(&tracked.key()) {
                self.active.push(Tracked::new(inventory, finding, sensor, tracked.since));
            } else if let Some(ends) = self.end(&mut tracked, inventory, assessment, now, time) {
                events.extend(ends);
            } else {
                self.active.push(tracked);
            }
        }
        events.extend(self.begin(inventory, &assessment.findings, sensor, time));
        self.active.sort_by_key(|tracked| {
            (Reverse(tracked.warning.severity()), tracked.since, tracked.key())
        });
        events
    }

    fn update_own_networks(&mut self, own_networks: &[OwnNetwork], time: Timestamp) {
        let before = std::mem::take(&mut self.up_since);
        self.own_networks = own_networks.to_vec();
        for own in &mut self.own_networks {
            let earlier = before.get(&own.bssid).copied();
            let since = match own.state {
                OwnState::Up => Some(*own.since.insert(earlier.unwrap_or(time))),
                OwnState::Down | OwnState::Unheard => None,
                _ => earlier,
            };
            self.up_since.extend(since.map(|since| (own.bssid, since)));
        }
    }

    /// For a warning whose finding is not there: its last events, if it is over.
    fn end(
        &self,
        tracked: &mut Tracked,
        inventory: &Inventory,
        assessment: &Assessment,
        now: Moment,
        time: Timestamp,
    ) -> Option<Vec<Event>> {
        let bssid = tracked.network.bssid;
        let records = assessment.records.get(&bssid).map_or(&[][..], Vec::as_slice);
        let best = records.iter().max_by_key(|record| (!record.lost, record.signal_dbm));
        let network = || labelled(inventory, best.copied().unwrap_or(&tracked.network));
        if !tracked.is_objected_to_by(inventory) {
            return Some(vec![tracked.over(network(), "the inventory has changed", time)]);
        }
        let is_up = |own: &&OwnNetwork| own.bssid == bssid && own.state == OwnState::Up;
        if tracked.warning == Warning::NetworkDown
            && let Some(own) = self.own_networks.iter().find(is_up)
        {
            let over = tracked.over(network(), "it is heard again", time);
            return Some(vec![tracked.back(own, network(), time), over]);
        }
        let Some((delay, reason)) = end_delay(records, assessment.listening) else {
            tracked.cleared = None;
            return None;
        };
        let cleared = tracked.cleared.unwrap_or(now);
        let ends = (now - cleared >= delay).then(|| vec![tracked.over(network(), reason, time)]);
        tracked.cleared = Some(cleared);
        ends
    }

    fn begin(
        &mut self,
        inventory: &Inventory,
        findings: &[Finding],
        sensor: &str,
        time: Timestamp,
    ) -> Vec<Event> {
        let active: BTreeSet<_> = self.active.iter().map(Tracked::key).collect();
        let mut counts = BTreeMap::<Warning, usize>::new();
        for &(warning, bssid) in &active {
            *counts.entry(warning).or_default() += usize::from(!inventory.is_ours(bssid));
        }
        let (pending, mut events) = (std::mem::take(&mut self.pending), Vec::new());
        self.left_out.clear();
        for finding in findings.iter().filter(|finding| !active.contains(&key_of(finding))) {
            let (key, Finding { warning, network, .. }) = (key_of(finding), finding);
            let first = match pending.get(&key) {
                Some(&first) => first,
                None if finding.begins == Begins::Never => continue,
                None => FirstFound { last_seen: network.last_seen, beacons: network.beacons },
            };
            self.pending.insert(key, first);
            if !first.confirms(finding) {
                continue;
            }
            if !inventory.is_ours(network.bssid) {
                let count = counts.entry(*warning).or_default();
                if *count >= MAX_PER_KIND {
                    *self.left_out.entry(*warning).or_default() += 1;
                    continue;
                }
                *count += 1;
            }
            let tracked = self.active.push_mut(Tracked::new(inventory, finding, sensor, time));
            events.push(tracked.beginning());
        }
        events
    }

    /// Sets the status's own networks and warnings, as they were at the last update.
    pub fn fill(&self, status: &mut Status) {
        status.own_networks.clone_from(&self.own_networks);
        status.warnings = self.active.iter().map(Tracked::summary).collect();
        status.warnings_left_out.clone_from(&self.left_out);
    }

    /// The active warnings, as a new subscriber gets them.
    pub fn ongoing(&self) -> Vec<Event> {
        let ongoing = |tracked: &Tracked| build!(Event { ongoing: true, ..tracked.beginning() });
        self.active.iter().map(ongoing).collect()
    }

    /// The network of each active warning, as it was at the warning's latest finding.
    pub fn networks(&self) -> impl Iterator<Item = &Network> {
        self.active.iter().map(|tracked| &tracked.network)
    }
}

/// How long a finding must stay away, given its network's records, and why it is away. `None` while
/// the records cannot show that the fault has ended.
fn end_delay(records: &[&Network], listening: Listening) -> Option<(Micros, &'static str)> {
    const GONE: &str = "the network is no longer heard";
    const CLEARED: &str = "its cause has ended";
    if records.is_empty() {
        (listening == Listening::Settled).then_some((END_DELAY, GONE))
    } else if records.iter().any(|record| !record.lost && record.unverified.is_empty()) {
        Some((END_DELAY, CLEARED))
    } else if records.iter().any(|record| is_present(record)) {
        Some((LONG_END_DELAY, CLEARED))
    } else if !records.iter().all(|record| is_gone(record)) {
        None
    } else if records.iter().all(|record| is_weak(record)) {
        Some((LONG_END_DELAY, GONE))
    } else {
        // The scan has already waited before it called the network lost.
        Some((Micros::ZERO, GONE))
    }
}

impl Tracked {
    fn new(inventory: &Inventory, finding: &Finding, sensor: &str, since: Timestamp) -> Self {
        Self {
            warning: finding.warning,
            since,
            sensor: sensor.to_owned(),
            message: finding.message.clone(),
            network: labelled(inventory, finding.network),
            cleared: None,
        }
    }

    fn key(&self) -> Key {
        (self.warning, self.network.bssid)
    }

    /// Whether the network, as it was, would still raise this warning under this inventory.
    fn is_objected_to_by(&self, inventory: &Inventory) -> bool {
        let findings = findings_of(inventory, &self.network);
        findings.iter().any(|finding| finding.warning == self.warning)
    }

    fn event(&self, kind: EventKind, message: String, network: Network, time: Timestamp) -> Event {
        build!(Event {
            warning: Some(self.warning),
            severity: Some(self.warning.severity()),
            since: Some(self.since),
            message: Some(message),
            ..Event::new(kind, time, self.sensor.clone(), network)
        })
    }

    fn beginning(&self) -> Event {
        self.event(EventKind::Warning, self.message.clone(), self.network.clone(), self.since)
    }

    fn over(&self, network: Network, reason: &str, time: Timestamp) -> Event {
        let message = format!("over, as {reason}: {}", self.message);
        self.event(EventKind::WarningOver, message, network, time)
    }

    fn back(&self, own: &OwnNetwork, network: Network, time: Timestamp) -> Event {
        let seconds = network.last_seen.duration_since(self.network.last_seen).as_secs().max(0);
        let message =
            format!("{} is back after {:#}", own.label(), SignedDuration::from_secs(seconds));
        build!(Event {
            warning: Some(Warning::NetworkBack),
            severity: Some(Severity::Info),
            since: None,
            ..self.event(EventKind::Warning, message, network, time)
        })
    }

    fn summary(&self) -> ActiveWarning {
        let network = &self.network;
        build!(ActiveWarning {
            warning: self.warning,
            bssid: network.bssid,
            since: self.since,
            message: self.message.clone(),
            severity: self.warning.severity(),
            ssid: network.ssid.clone(),
            access_point: network.access_point.clone(),
            alias: network.alias.clone(),
            note: network.note.clone(),
        })
    }
}

fn key_of(finding: &Finding) -> Key {
    (finding.warning, finding.network.bssid)
}

fn labelled(inventory: &Inventory, network: &Network) -> Network {
    let mut network = network.clone();
    inventory.label(&mut network);
    network.access_point = network.alias.clone().or(network.access_point);
    network
}
