//! The table of networks: packets go in, and sightings and changes come out. No I/O and no clock.
//!
//! It holds one entry for each network, up to a limit. A frame that changes nothing allocates
//! nothing; a [`Network`] is made only when someone asks, or when there is news.

mod change;
mod entry;
mod expiry;
mod filter;
mod presence;
mod record;
mod slots;
mod store;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use jiff::Timestamp;

pub(crate) use change::{Change, Sighting};
use entry::{Entry, Origin};
use expiry::Walk;
use filter::FrameFilter;
use presence::Presence;
pub(crate) use presence::{Heard, Visit, VisitOutcome};
use record::{Delivery, Evidence, Observation, Record, Reporter};
use slots::Pages;
use store::Store;

use super::values::{FrameCounts, Network};
use crate::dot11::{Announcement, Checksum, Frame, Packet, Reception, Rejection};
use crate::units::{Bssid, Moment, Tu};

/// How many networks are taken from one frame's Multiple BSSID elements, and from its reports.
const MAX_PER_FRAME: usize = 64;

#[derive(Debug)]
pub(crate) struct Table {
    filter: FrameFilter,
    store: Store,
    walk: Walk,
    /// The operator's own networks, whose absence is to be told sooner.
    closely_watched: BTreeSet<Bssid>,
}

/// The table as it was at one moment. Taking one copies no network.
#[derive(Debug)]
pub(crate) struct TableSnapshot {
    entries: Pages<Entry>,
    simulated: bool,
}

impl TableSnapshot {
    /// All of them, lost ones too, in no order. Their vendors are left for the caller to fill in.
    pub fn networks(&self) -> impl Iterator<Item = Network> {
        self.entries.iter().map(|entry| entry.network(self.simulated))
    }
}

impl Table {
    /// A table of at most `capacity` networks.
    pub fn new(capacity: usize) -> Self {
        Self {
            filter: FrameFilter::default(),
            store: Store::new(capacity),
            walk: Walk::default(),
            closely_watched: BTreeSet::new(),
        }
    }

    /// Sets whether its networks are marked as simulated.
    pub fn simulated(mut self, simulated: bool) -> Self {
        self.store.simulated = simulated;
        self
    }

    /// What is found while the sensor moves is the first to be evicted, and is not kept for long.
    pub fn set_moving(&mut self, is_moving: bool) {
        self.store.is_moving = is_moving;
    }

    pub fn watch_closely(&mut self, networks: BTreeSet<Bssid>) {
        self.closely_watched = networks;
    }

    /// Takes in a packet of any kind, and appends what that changes.
    /// Only a beacon or probe response that is accepted gives a sighting.
    pub fn hear(&mut self, packet: &Packet, changes: &mut Vec<Change>) -> Option<Sighting> {
        self.try_hear(packet, changes).inspect_err(|&reason| self.filter.reject(reason)).ok()
    }

    fn try_hear(
        &mut self,
        packet: &Packet,
        changes: &mut Vec<Change>,
    ) -> Result<Sighting, Rejection> {
        let frame = Frame::of(packet)?;
        let verdict = self.filter.judge(packet.interface, &frame);
        if verdict.condemns_doubtful {
            self.store.withdraw(packet.interface, changes);
        }
        let checksum = verdict.outcome?;
        let announcement = frame.announcement(checksum)?;
        let is_doubtful = checksum == Checksum::Fails;
        let delivery = Delivery { tsf: announcement.tsf, interface: packet.interface, is_doubtful };
        self.filter.accept(delivery);
        Ok(self.take_in(&announcement, packet.time, delivery, changes))
    }

    fn take_in(
        &mut self,
        frame: &Announcement,
        time: Timestamp,
        delivery: Delivery,
        changes: &mut Vec<Change>,
    ) -> Sighting {
        let sender = Observation {
            evidence: if frame.is_beacon { Evidence::Beacon } else { Evidence::ProbeResponse },
            profile: frame.profile(),
            is_partial: frame.is_cut,
            reception: frame.reception,
            reporter: None,
            delivery,
            time,
        };
        let found = self.store.observe(frame.bssid, &sender, changes);
        if frame.names_others() {
            self.take_in_others(frame, &sender, changes);
        }
        Sighting {
            bssid: frame.bssid,
            is_beacon: frame.is_beacon,
            interval: sender.profile.interval.unwrap_or(Tu(0)),
            announced: sender.profile.channel,
            heard: frame.reception.freq,
            found,
        }
    }

    fn take_in_others(
        &mut self,
        frame: &Announcement,
        sender: &Observation,
        changes: &mut Vec<Change>,
    ) {
        let reporter = (self.store.get(frame.bssid))
            .map(|entry| Reporter { bssid: frame.bssid, beacons: entry.record.beacons });
        let evidence =
            if frame.is_beacon { Evidence::InsideBeacon } else { Evidence::InsideProbeResponse };
        let inside = Observation { evidence, reporter, ..*sender };
        for (bssid, profile) in frame.nontransmitted().take(MAX_PER_FRAME) {
            self.store.observe(bssid, &Observation { profile, ..inside }, changes);
        }
        let report = Observation {
            evidence: Evidence::NeighborReport,
            is_partial: true,
            reception: Reception::default(),
            ..inside
        };
        for (bssid, profile) in frame.neighbors().take(MAX_PER_FRAME) {
            self.store.observe(bssid, &Observation { profile, ..report }, changes);
        }
    }

    /// Brings back a network from an earlier run, as lost until it is heard.
    /// Does nothing if the table is full, or has it already.
    pub fn restore(&mut self, network: &Network, now: Moment) {
        let mut entry = Entry::new(network.bssid, Record::restored(network), Origin::Restored);
        entry.presence = Presence::Lost { since: now };
        entry.reception = presence::Reception::restored(network.reception);
        self.store.insert(entry);
    }

    pub fn get(&self, bssid: Bssid) -> Option<Network> {
        self.store.get(bssid).map(|entry| entry.network(self.store.simulated))
    }

    pub fn snapshot(&self) -> TableSnapshot {
        TableSnapshot {
            entries: self.store.entries.pages().clone(),
            simulated: self.store.simulated,
        }
    }

    /// All of them, lost ones too, in no order. Under the scanner's lock, take a snapshot instead.
    pub fn networks(&self) -> impl Iterator<Item = Network> {
        self.store.entries.pages().iter().map(|entry| entry.network(self.store.simulated))
    }

    /// The present networks whose name's bytes pass a test.
    pub fn present_with_name(&self, test: impl Fn(&[u8]) -> bool) -> Vec<Network> {
        let is_wanted = |Entry { record, .. }: &&Entry| {
            !record.is_lost() && record.profile.name.is_some_and(|name| test(name.as_bytes()))
        };
        let entries = self.store.entries.pages().iter().filter(is_wanted);
        entries.map(|entry| entry.network(self.store.simulated)).collect()
    }

    pub fn present(&self) -> usize {
        self.store.len() - self.store.lost
    }

    pub fn lost(&self) -> usize {
        self.store.lost
    }

    /// How many networks a full table has crowded out.
    pub fn evicted(&self) -> u64 {
        self.store.evicted
    }

    pub fn frame_counts(&self) -> FrameCounts {
        self.filter.counts()
    }

    /// Present while frames are accepted although their checksums fail.
    pub fn checksum_warning(&self) -> Option<String> {
        self.filter.has_doubts().then(|| {
            "the source flags a checksum on its frames, but none has held; they are accepted \
             unchecked, so a damaged one may show as a network that does not exist"
                .to_owned()
        })
    }
}
