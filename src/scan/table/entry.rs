//! All that is known of one network.

use super::presence::{Presence, Reception};
use super::record::{Observation, Record};
use crate::dot11::Protection;
use crate::scan::values::{Network, Security};
use crate::units::Bssid;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub bssid: Bssid,
    /// What it announces, and its counters.
    pub record: Record,
    /// Where and when it is listened for. Only the store may replace it, as the store indexes it.
    pub presence: Presence,
    pub reception: Reception,
    pub origin: Origin,
    /// The latest security that could be told, as an unknown one in between must hide no downgrade.
    last_known_protection: Option<Protection>,
    pub unverified: Option<Box<Unverified>>,
}

/// How a network came into the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Heard,
    HeardWhileMoving,
    /// From the history of an earlier run.
    Restored,
}

/// Kept for a record that rests on frames whose checksum failed.
#[derive(Clone, Debug)]
pub(super) struct Unverified {
    pub interface: u32,
    /// The record as it would be without that interface's failing frames.
    pub without: Option<Record>,
}

impl Entry {
    pub fn new(bssid: Bssid, record: Record, origin: Origin) -> Self {
        Self {
            bssid,
            record,
            presence: Presence::Unwatched,
            reception: Reception::default(),
            origin,
            last_known_protection: None,
            unverified: None,
        }
    }

    pub fn network(&self, simulated: bool) -> Network {
        self.network_from(&self.record, simulated)
    }

    /// The network as an earlier state of its record describes it.
    pub fn network_from(&self, record: &Record, simulated: bool) -> Network {
        Network {
            reception: self.reception.share(record.is_lost()),
            unconfirmed: self.presence.is_unconfirmed(),
            ..record.network(self.bssid, simulated)
        }
    }

    /// The security to compare the record's with, now that it has changed from `before`.
    pub fn security_before(&mut self, before: &Record) -> Option<Vec<Security>> {
        let known = before.profile.protection.filter(|it| it.security().is_some());
        self.last_known_protection = known.or(self.last_known_protection);
        self.last_known_protection?.security()
    }

    /// Keeps up the record as it would be without the frames whose checksum failed.
    pub fn track_unverified(&mut self, observation: &Observation) {
        let delivery = observation.delivery;
        match &mut self.unverified {
            None => self.unverified = Unverified::after(observation, Some(&self.record)),
            Some(it) if delivery.is_doubtful && it.interface == delivery.interface => {}
            Some(it) => match &mut it.without {
                Some(record) if record.heeds(observation.evidence) => {
                    _ = record.update(observation)
                }
                Some(_) => {}
                None => it.without = Some(Record::new(observation)),
            },
        }
    }

    /// A full table evicts the lowest first. What a drive brought goes before all else.
    pub fn rank(&self) -> Rank {
        (self.origin != Origin::HeardWhileMoving, self.record.worth())
    }
}

pub(super) type Rank = (bool, (bool, i64));

impl Unverified {
    pub fn after(observation: &Observation, before: Option<&Record>) -> Option<Box<Self>> {
        let interface = observation.delivery.interface;
        let unverified = || Box::new(Self { interface, without: before.cloned() });
        observation.delivery.is_doubtful.then(unverified)
    }
}
