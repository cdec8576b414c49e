//! All that is known of one network.

use super::presence::{Presence, Reception};
use super::record::{FrameOrigin, Record};
use dot11::SecurityInfo;
use model::{Bssid, Network, Security, build};

#[derive(Clone, Debug)]
pub(super) struct TableEntry {
    pub bssid: Bssid,
    /// What it announces, and its counters.
    pub record: Record,
    /// Where and when it is listened for. Only the store may replace it, as the store indexes it.
    pub presence: Presence,
    pub reception: Reception,
    pub origin: Origin,
    /// The latest security that could be told, as an unknown one in between must hide no downgrade.
    last_known_security: Option<SecurityInfo>,
    pub failing_frames: Option<Box<FailingFrames>>,
}

/// How a network came into the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Heard,
    /// Found on the move, and not heard since the sensor stopped.
    HeardWhileMoving,
    /// From the history of an earlier run.
    Restored,
}

/// Kept for a record that rests on frames whose checksum failed.
#[derive(Clone, Debug)]
pub(super) struct FailingFrames {
    pub interface: u32,
    /// The record as it would be without that interface's failing frames.
    pub without: Option<Record>,
}

impl TableEntry {
    pub fn new(bssid: Bssid, record: Record, origin: Origin) -> Self {
        Self {
            bssid,
            record,
            presence: Presence::Indirect,
            reception: Reception::default(),
            origin,
            last_known_security: None,
            failing_frames: None,
        }
    }

    pub fn network(&self, simulated: bool) -> Network {
        self.network_from(&self.record, simulated)
    }

    /// The network as an earlier state of its record describes it.
    pub fn network_from(&self, record: &Record, simulated: bool) -> Network {
        build!(Network {
            reception: self.reception.share(record.is_lost()),
            unconfirmed: self.presence.is_unconfirmed(),
            ..record.network(self.bssid, simulated)
        })
    }

    /// The security to compare the record's with, now that it has changed from `before`.
    pub fn security_before(&mut self, before: &Record) -> Option<Vec<Security>> {
        let known = before.profile.security.filter(|info| info.security().is_some());
        self.last_known_security = known.or(self.last_known_security);
        self.last_known_security?.security()
    }

    /// Keeps the record up to date as it would be without the frames whose checksum failed. Call it
    /// before the record itself is updated; `update` makes the same update.
    #[inline]
    pub fn track_failing_frames(
        &mut self,
        by: FrameOrigin,
        update: impl FnOnce(&mut Option<Record>),
    ) {
        match &mut self.failing_frames {
            None if by.has_bad_fcs => {
                self.failing_frames = FailingFrames::after(by, Some(&self.record))
            }
            None => {}
            Some(failing) if by.has_bad_fcs && failing.interface == by.interface => {}
            Some(failing) => update(&mut failing.without),
        }
    }

    /// A full table evicts the lowest first, beginning with networks that were found while moving.
    pub fn rank(&self) -> EvictionRank {
        (self.origin != Origin::HeardWhileMoving, self.record.retention_rank())
    }
}

pub(super) type EvictionRank = (bool, (bool, i64));

impl FailingFrames {
    pub fn after(delivery: FrameOrigin, before: Option<&Record>) -> Option<Box<Self>> {
        let interface = delivery.interface;
        let failing = || Box::new(Self { interface, without: before.cloned() });
        delivery.has_bad_fcs.then(failing)
    }
}
