//! All that is known of one network.

use super::importance::Importance;
use super::observation::FrameOrigin;
use super::presence::{Presence, Reception};
use super::record::Record;
use super::trains::Trains;
use dot11::Name;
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
    pub trains: Trains,
    /// Kept from a change until the security after it is known and verified.
    security_before: Option<Box<NamedSecurity>>,
    pub failing_frames: Option<Box<FailingFrames>>,
}

#[derive(Clone, Debug)]
struct NamedSecurity {
    /// The name in the beacons; `None` if they hide it.
    name: Option<Name>,
    modes: Vec<Security>,
}

impl NamedSecurity {
    fn of(record: &Record) -> Option<Self> {
        let name = record.profile.name.filter(|_| record.profile.hidden != Some(true));
        Some(Self { name, modes: record.verified_security()? })
    }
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
            trains: Trains::default(),
            security_before: None,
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
            searching: record.is_lost() && self.presence.is_searching(),
            clone_evidence: self.trains.evidence(),
            ..record.network(self.bssid, simulated)
        })
    }

    /// Call it after each frame, with the record as it was if the frame has changed it. Returns the
    /// earlier security if a downgrade is now certain.
    #[inline]
    pub fn take_downgrade(&mut self, before: Option<&Record>) -> Option<Vec<Security>> {
        if self.security_before.is_none() {
            self.security_before = Some(Box::new(NamedSecurity::of(before?)?));
        }
        let (now, names) = (NamedSecurity::of(&self.record)?, &self.record.other_names);
        // A new name may prove to be the second name of a shared BSSID, with a security of its own.
        let is_settled =
            |before: &mut Box<NamedSecurity>| before.name == now.name || !names.is_newly_renamed();
        let before = self.security_before.take_if(is_settled)?;
        let is_same_network = before.name == now.name || !names.is_shared();
        (is_same_network && Security::is_weaker(&now.modes, &before.modes)).then_some(before.modes)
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

    /// A full table evicts the lowest first. Among equally important networks, it begins with those
    /// that were found while moving.
    pub fn rank(&self, importance: Importance) -> EvictionRank {
        (importance, self.origin != Origin::HeardWhileMoving, self.record.retention_rank())
    }
}

pub(super) type EvictionRank = (Importance, bool, (bool, i64));

impl FailingFrames {
    pub fn after(delivery: FrameOrigin, before: Option<&Record>) -> Option<Box<Self>> {
        let interface = delivery.interface;
        let failing = || Box::new(Self { interface, without: before.cloned() });
        delivery.has_bad_fcs.then(failing)
    }
}
