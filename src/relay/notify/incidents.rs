//! Groups faults into incidents, and decides when one begins and when it is over. No I/O, no clock.
//!
//! It compares each observation with the incidents that are open. So a restart of either program,
//! or a missed observation, neither repeats an incident nor loses its end.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use model::Event;
use serde::{Deserialize, Serialize};

use super::faults::{Class, Fault, Observation, Subject};

/// An outage is reported once no further device has failed for this many delays.
const SETTLE_DELAYS: u32 = 2;
/// It is held back for at most this many delays. A flood ends after a pause of the same length.
const GATHER_DELAYS: u32 = 12;
/// This many devices with faults of one class, in quick succession, are a flood or a power cut.
const FLOOD_DEVICES: usize = 3;

/// Faults of one class that were reported in one message.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Incident {
    pub class: Class,
    pub began: Timestamp,
    /// The faults in its first message.
    pub reported: Vec<Fault>,
    /// The events in that message.
    pub events: Vec<Event>,
    /// How many more faults became part of it afterwards, with no message of their own.
    pub joined: usize,
    /// Its faults that have not ended.
    members: Vec<Member>,
    #[serde(skip)]
    last_grew: Option<Instant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Member {
    subject: Subject,
    device: String,
    #[serde(skip)]
    absent_since: Option<Instant>,
}

/// The open incidents, and the faults that wait for the delay to pass.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Incidents {
    open: Vec<Incident>,
    #[serde(skip)]
    waiting: HashMap<Subject, Instant>,
}

/// What one observation gives to report.
pub struct Changes<'a> {
    pub begun: &'a mut [Incident],
    pub over: Vec<Incident>,
    /// A fault has joined or left an open incident.
    pub have_members_changed: bool,
}

impl Incidents {
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// During maintenance no incident begins. A fault that outlasts it is reported then.
    pub fn update(
        &mut self,
        seen: &Observation,
        delay: Duration,
        is_maintenance: bool,
        now: Instant,
    ) -> Changes<'_> {
        let sizes_before = self.sizes();
        let over = self.end_absent(seen, delay, now);
        let still_open = self.open.len();
        let members = self.open.iter().flat_map(|incident| &incident.members);
        let known: HashSet<_> = members.map(|member| &member.subject).collect();
        let mut new: Vec<_> =
            seen.faults.iter().filter(|fault| !known.contains(&fault.subject)).collect();
        new.retain(|fault| !is_maintenance && !self.join(fault, delay, now));

        let since = |fault: &Fault| self.waiting.get(&fault.subject).copied().unwrap_or(now);
        self.waiting = new.iter().map(|fault| (fault.subject.clone(), since(fault))).collect();
        while let Some(class) = new.first().map(|fault| fault.subject.class()) {
            let faults: Vec<_> =
                new.extract_if(.., |fault| fault.subject.class() == class).collect();
            let waits = faults.iter().map(|fault| now - self.waiting[&fault.subject]);
            let (shortest, longest) = (waits.clone().min(), waits.max());
            let is_spreading = class == Class::Outage
                && (seen.more_may_fail || shortest < Some(delay * SETTLE_DELAYS));
            if longest >= Some(if is_spreading { delay * GATHER_DELAYS } else { delay }) {
                self.open.push(Incident::new(class, &faults, seen.time, now));
            }
        }
        let have_members_changed = self.sizes() != sizes_before;
        Changes { begun: &mut self.open[still_open..], over, have_members_changed }
    }

    fn sizes(&self) -> Vec<(usize, usize)> {
        self.open.iter().map(|incident| (incident.members.len(), incident.joined)).collect()
    }

    /// Removes the incidents whose faults have all been absent for the delay.
    fn end_absent(&mut self, seen: &Observation, delay: Duration, now: Instant) -> Vec<Incident> {
        let present: HashSet<_> = seen.faults.iter().map(|fault| &fault.subject).collect();
        for incident in &mut self.open {
            incident.members.retain_mut(|member| {
                let is_absent = !present.contains(&member.subject) && seen.covers(&member.subject);
                member.absent_since = is_absent.then(|| member.absent_since.unwrap_or(now));
                member.absent_since.is_none_or(|since| now - since < delay)
            });
        }
        self.open.extract_if(.., |incident| incident.members.is_empty()).collect()
    }

    /// Adds the fault to the incident of its device, or to a flood that is under way.
    fn join(&mut self, fault: &Fault, delay: Duration, now: Instant) -> bool {
        let mut of_class: Vec<_> = self
            .open
            .iter_mut()
            .filter(|incident| incident.class == fault.subject.class())
            .collect();
        let of_device = of_class
            .iter()
            .position(|incident| incident.devices().any(|device| device == fault.device));
        let flood = || {
            let is_growing = |incident: &Incident| {
                incident.last_grew.is_some_and(|grew| now - grew < delay * GATHER_DELAYS)
            };
            let growing = of_class.iter().filter(|incident| is_growing(incident));
            let devices: HashSet<_> = growing.flat_map(|incident| incident.devices()).collect();
            let latest = of_class.iter().rposition(|incident| is_growing(incident));
            latest.filter(|_| devices.len() >= FLOOD_DEVICES)
        };
        let Some(index) = of_device.or_else(flood) else { return false };
        let incident = &mut of_class[index];
        incident.members.push(Member::of(fault));
        incident.joined += 1;
        if of_device.is_none() {
            incident.last_grew = Some(now);
        }
        true
    }
}

impl Incident {
    fn new(class: Class, faults: &[&Fault], time: Timestamp, now: Instant) -> Self {
        Self {
            class,
            began: faults.iter().map(|fault| fault.since).min().unwrap_or(time),
            reported: faults.iter().copied().cloned().collect(),
            events: Vec::new(),
            joined: 0,
            members: faults.iter().copied().map(Member::of).collect(),
            last_grew: Some(now),
        }
    }

    fn devices(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|member| member.device.as_str())
    }
}

impl Member {
    fn of(fault: &Fault) -> Self {
        Self { subject: fault.subject.clone(), device: fault.device.clone(), absent_since: None }
    }
}
