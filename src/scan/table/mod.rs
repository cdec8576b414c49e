//! The table of networks: packets go in, and sightings and changes come out. No I/O and no clock.
//!
//! It holds a bounded number of records of a fixed size. A frame that changes nothing allocates
//! nothing; a [`Network`] is made only when someone asks, or when there is news.

mod change;
mod filter;
mod record;
mod store;
#[cfg(test)]
mod tests;

use jiff::Timestamp;

pub(crate) use change::{Change, Sighting};
use filter::FrameFilter;
use record::{Delivery, Evidence, Observation, Record};
use store::Store;

use super::values::{FrameCounts, Network};
use crate::dot11::{Announcement, Checksum, Frame, Packet, Reception, Rejection};
use crate::units::{Bssid, Tu};

/// How many networks are taken from one frame's Multiple BSSID elements, and from its reports.
const MAX_PER_FRAME: usize = 64;

/// An access point may name its other networks by turns, but not as seldom as in so many beacons.
const MAX_UNMENTIONED: u64 = 64;

#[derive(Debug)]
pub(crate) struct Table {
    filter: FrameFilter,
    store: Store,
}

impl Table {
    /// A table of at most `capacity` networks.
    pub fn new(capacity: usize) -> Self {
        Self { filter: FrameFilter::default(), store: Store::new(capacity) }
    }

    /// Sets whether its networks are marked as simulated.
    pub fn simulated(mut self, simulated: bool) -> Self {
        self.store.simulated = simulated;
        self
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
        let reporter = self.store.enlist_reporter(frame.bssid);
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

    /// Marks a network as lost, and with it those that are known only through its frames.
    /// One that another's frames still describe is left to be lost with that other.
    pub fn mark_lost(&mut self, bssid: Bssid) -> Vec<Network> {
        if self.store.get(bssid).is_some_and(|record| self.is_still_reported(record)) {
            return Vec::new();
        }
        let mut lost = Vec::from_iter(self.store.lose(bssid));
        if self.store.has_reported(bssid) {
            lost.extend(
                self.lose_reported(|_, record| record.reporter.is_some_and(|by| by.bssid == bssid)),
            );
        }
        lost
    }

    /// Marks as lost the networks that were known only through another's frames, where that other
    /// has long stopped naming them or has left the table. It visits every record.
    pub fn mark_unreported_lost(&mut self) -> Vec<Network> {
        self.lose_reported(|table, record| !table.is_still_reported(record))
    }

    fn is_still_reported(&self, record: &Record) -> bool {
        record.reporter.is_some_and(|then| {
            self.store.get(then.bssid).is_some_and(|now| {
                !now.is_lost() && now.beacons.saturating_sub(then.beacons) < MAX_UNMENTIONED
            })
        })
    }

    fn lose_reported(&mut self, is_gone: impl Fn(&Self, &Record) -> bool) -> Vec<Network> {
        let mut gone: Vec<Bssid> = (self.store.records())
            .filter(|(_, record)| {
                record.reporter.is_some() && !record.is_lost() && is_gone(self, record)
            })
            .map(|(bssid, _)| bssid)
            .collect();
        gone.sort_unstable();
        gone.into_iter().filter_map(|bssid| self.store.lose(bssid)).collect()
    }

    pub fn remove(&mut self, bssid: Bssid) -> Option<Network> {
        self.store.remove(bssid)
    }

    /// Brings back a network from an earlier run, as lost until it is heard.
    /// Does nothing if the table is full, or has it already.
    pub fn restore(&mut self, network: &Network) {
        self.store.insert(network.bssid, Record::restored(network));
    }

    pub fn get(&self, bssid: Bssid) -> Option<Network> {
        self.store.get(bssid).map(|record| record.network(bssid, self.store.simulated))
    }

    /// All of them, lost ones too, in no order. Their vendors are left for the caller to fill in.
    pub fn networks(&self) -> impl Iterator<Item = Network> {
        self.store.records().map(|(bssid, record)| record.network(bssid, self.store.simulated))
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
