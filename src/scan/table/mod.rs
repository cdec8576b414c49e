//! The table of networks: packets go in, and sightings and changes come out. No I/O and no clock.
//!
//! It holds one entry for each network, up to a limit. A beacon that repeats the one before is not
//! parsed and allocates nothing; a [`Network`] is made only on request or for a change.

mod associations;
mod cache;
mod change;
mod convert;
mod entry;
mod expiry;
mod filter;
mod hash;
mod importance;
mod kernel_cache;
mod names;
mod observation;
mod presence;
mod record;
mod related;
mod slots;
mod store;
#[cfg(test)]
mod tests;
mod trains;
mod verification;
mod walk;
mod watchlist;

use std::collections::BTreeSet;

use jiff::Timestamp;

use associations::Associations;
use cache::{BeaconCache, Parsed};
pub use change::{Change, Sighting};
use entry::{Origin, TableEntry};
use filter::FrameFilter;
pub use filter::UnreadBeacons;
pub use presence::{BeaconTotals, DwellOutcome, FinishedDwell, TimedSighting};
use presence::{Presence, Search, Searches};
use record::Record;
use slots::{Pages, Slot};
use store::Store;
use trains::Trains;
use walk::Walk;
pub use watchlist::Watchlist;

use dot11::{Checksum, Frame, Name, OweTransition, Packet, Rejection, RxInfo, Subtype};
use model::{Bssid, FrameCounts, Moment, Network, Tu};
use observation::{FrameOrigin, FrameSource, Observation, Reporter};

#[derive(Debug)]
pub struct Table {
    filter: FrameFilter,
    cache: BeaconCache,
    associations: Associations,
    store: Store,
    walk: Walk,
    searches: Searches,
}

/// The table as it was at one moment. Taking one copies no network.
#[derive(Debug)]
pub struct TableSnapshot {
    entries: Pages<TableEntry>,
    simulated: bool,
}

/// What can be told of a network without building it.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a>(&'a TableEntry);

impl<'a> Row<'a> {
    pub fn bssid(self) -> Bssid {
        self.0.bssid
    }

    pub fn is_lost(self) -> bool {
        self.0.record.is_lost()
    }

    pub fn last_seen(self) -> Timestamp {
        self.0.record.last_seen()
    }

    pub fn signal_dbm(self) -> Option<i8> {
        self.0.record.signal_dbm()
    }

    pub fn beacon_totals(self) -> BeaconTotals {
        self.0.reception.totals
    }

    pub fn names(self) -> impl Iterator<Item = Name> + 'a {
        self.0.record.names()
    }
}

impl TableSnapshot {
    /// All of them, lost ones too, in no order. Their vendors are left for the caller to fill in.
    pub fn networks(&self) -> impl Iterator<Item = Network> {
        self.entries.iter().map(|entry| entry.network(self.simulated))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.entries.iter().map(Row)
    }

    pub fn network_of(&self, row: Row<'_>) -> Network {
        row.0.network(self.simulated)
    }

    /// One more than the highest index for [`Self::at`].
    pub fn end(&self) -> usize {
        self.entries.end() as usize
    }

    /// `None` for an index that is not in use.
    pub fn at(&self, index: usize) -> Option<Network> {
        Some(self.entries.get(Slot(index.try_into().ok()?))?.network(self.simulated))
    }

    /// Those that pass a test. The others are not built.
    pub fn select(&self, mut test: impl FnMut(Row<'_>) -> bool) -> impl Iterator<Item = Network> {
        let wanted = self.entries.iter().filter(move |entry| test(Row(entry)));
        wanted.map(|entry| entry.network(self.simulated))
    }
}

impl Table {
    /// A table of at most `capacity` networks.
    pub fn new(capacity: usize) -> Self {
        Self {
            filter: FrameFilter::default(),
            cache: BeaconCache::default(),
            associations: Associations::default(),
            store: Store::new(capacity),
            walk: Walk::default(),
            searches: Searches::default(),
        }
    }

    /// Sets whether its networks are marked as simulated.
    pub fn simulated(mut self, simulated: bool) -> Self {
        self.store.simulated = simulated;
        self
    }

    /// Takes a packet of any kind, and appends what that changes. Only an accepted beacon, probe
    /// response or FILS Discovery frame gives a sighting.
    #[inline]
    pub fn hear(&mut self, packet: &Packet, changes: &mut Vec<Change>) -> Option<Sighting> {
        let earlier = changes.len();
        let sighting = self.try_hear(packet, changes);
        for change in &changes[earlier..] {
            if let Change::Removed(network) = change
                && self.store.slot(network.bssid).is_none()
            {
                self.cache.remove(network.bssid);
            }
        }
        if changes.iter().any(|change| self.store.watched.is_own(change.network().bssid)) {
            self.update_closely_watched();
        }
        sighting.inspect_err(|&reason| self.filter.reject(reason)).ok()
    }

    #[inline]
    fn try_hear(
        &mut self,
        packet: &Packet,
        changes: &mut Vec<Change>,
    ) -> Result<Sighting, Rejection> {
        let frame = Frame::of(packet)?;
        let verdict = self.filter.check(packet.interface, &frame);
        if verdict.withdraws_doubtful {
            self.store.withdraw(packet.interface, changes);
            self.cache.clear();
        }
        let checksum = verdict.outcome?;
        let has_bad_fcs = checksum == Checksum::Fails;
        let has_valid_fcs = checksum == Checksum::Holds;
        let delivery =
            FrameOrigin { tsf: None, interface: packet.interface, has_bad_fcs, has_valid_fcs };
        if frame.subtype() == Subtype::Association {
            if let Some((bssid, name)) = self.associations.hear(&frame, packet.time) {
                match self.store.get(bssid) {
                    Some(_) => self.store.reveal(bssid, name, delivery, changes),
                    None => self.associations.keep(bssid, name),
                }
            }
            return Err(Rejection::OtherFrame);
        }
        let sighting = self.cache.parse(&frame, checksum, |parsed| {
            let delivery = FrameOrigin { tsf: parsed.tsf, ..delivery };
            observe_frame(&mut self.store, parsed, delivery, packet.time, changes)
        })?;
        self.filter.accept(delivery);
        if sighting.found
            && let Some(name) = self.associations.take(sighting.bssid)
        {
            self.store.reveal(sighting.bssid, name, delivery, changes);
        }
        Ok(sighting)
    }

    /// Brings back a network from an earlier run, as lost until it is heard.
    /// Does nothing if the table is full, or has it already.
    pub fn restore(&mut self, network: &Network, now: Moment) {
        let mut entry = TableEntry::new(network.bssid, Record::restored(network), Origin::Restored);
        entry.presence = Presence::Lost { since: now, search: Search::after_restart(network) };
        entry.trains = Trains::restored(network.clone_evidence, now);
        entry.reception = presence::Reception::restored(network.reception);
        self.store.insert(entry);
        self.begin_search(network.bssid);
        if self.store.watched.is_own(network.bssid) {
            self.update_closely_watched();
        }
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

    /// The elements of a network's latest beacon, or of the beacon that describes it.
    pub fn elements(&self, bssid: Bssid) -> Option<&[u8]> {
        let transmitter = self.store.get(bssid)?.record.profile.details.transmitted_bssid;
        self.cache.elements(bssid).or_else(|| self.cache.elements(transmitter?))
    }

    pub fn present(&self) -> usize {
        self.store.len() - self.store.lost
    }

    pub fn lost(&self) -> usize {
        self.store.lost
    }

    /// How many networks a full table has evicted.
    pub fn evicted(&self) -> u64 {
        self.store.evicted
    }

    pub fn frame_counts(&self) -> FrameCounts {
        self.filter.counts()
    }

    pub fn unread_beacons(&self) -> Option<UnreadBeacons> {
        self.filter.unread_beacons()
    }

    /// Present while frames are accepted although their checksums fail.
    pub fn checksum_warning(&self) -> Option<String> {
        self.filter.has_doubts().then(|| {
            "the source flags a checksum on its frames, but none has been valid; they are \
             accepted unchecked, so a damaged one may show as a network that does not exist"
                .to_owned()
        })
    }

    pub fn set_watchlist(&mut self, list: Watchlist) {
        self.store.watched.list = list;
        self.update_closely_watched();
    }

    /// Has a full table keep these networks in preference to others, until the next call.
    pub fn keep(&mut self, bssids: BTreeSet<Bssid>) {
        self.store.watched.kept = bssids;
    }

    fn update_closely_watched(&mut self) {
        let own = &self.store.watched.list.bssids;
        let transmitter = |&bssid| self.store.get(bssid)?.record.profile.details.transmitted_bssid;
        let closely = own.iter().copied().chain(own.iter().filter_map(transmitter)).collect();
        self.store.watched.closely = closely;
        self.searches.own.extend(&self.store.watched.closely);
    }
}

/// Updates the sender's record, and those of the other networks that the frame describes.
#[inline]
fn observe_frame(
    store: &mut Store,
    frame: &Parsed,
    delivery: FrameOrigin,
    time: Timestamp,
    changes: &mut Vec<Change>,
) -> Sighting {
    let (evidence, evidence_inside) = match frame.subtype {
        Subtype::Beacon => (FrameSource::Beacon, FrameSource::InsideBeacon),
        Subtype::FilsDiscovery => (FrameSource::FilsDiscovery, FrameSource::InsideProbeResponse),
        _ => (FrameSource::ProbeResponse, FrameSource::InsideProbeResponse),
    };
    let Parsed { bssid, rx, is_partial, serial, sender: ref profile, .. } = *frame;
    let sender =
        Observation { evidence, profile, serial, is_partial, rx, reporter: None, delivery, time };
    let found = store.observe(bssid, &sender, changes);

    if !frame.nontransmitted.is_empty() || !frame.neighbors.is_empty() {
        let beacons =
            |entry: &TableEntry| (evidence == FrameSource::Beacon).then_some(entry.record.beacons);
        let reporter = store.get(bssid).map(|entry| Reporter { bssid, beacons: beacons(entry) });
        let inside = Observation { evidence: evidence_inside, reporter, ..sender };
        for (bssid, profile) in &frame.nontransmitted {
            store.observe(*bssid, &Observation { profile, ..inside }, changes);
        }
        let (evidence, rx) = (FrameSource::NeighborReport, RxInfo::default());
        let report = Observation { evidence, is_partial: true, rx, ..inside };
        for (bssid, profile) in &frame.neighbors {
            store.observe(*bssid, &Observation { profile, ..report }, changes);
        }
    }
    if let Some(transition) = &profile.details.owe_transition {
        reveal_owe_pair(store, bssid, transition, delivery, changes);
    }
    Sighting {
        bssid,
        is_beacon: frame.subtype == Subtype::Beacon,
        interval: profile.interval.unwrap_or(Tu(0)),
        announced_freq: profile.channel,
        rx_freq: rx.freq,
        channel_switch: profile.details.channel_switch,
        tsf: frame.tsf,
        found,
    }
}

/// Each network of an OWE transition pair gives the other's name, and the encrypted one is hidden.
fn reveal_owe_pair(
    store: &mut Store,
    sender: Bssid,
    transition: &OweTransition,
    delivery: FrameOrigin,
    changes: &mut Vec<Change>,
) {
    let Some(partner) = store.get(transition.bssid) else { return };
    let answer = partner.record.profile.details.owe_transition.as_deref().copied();
    if answer.is_some_and(|answer| answer.bssid != sender) {
        return;
    }
    for OweTransition { bssid, name } in [Some(*transition), answer].into_iter().flatten() {
        let is_hidden =
            store.get(bssid).is_some_and(|entry| entry.record.profile.hidden == Some(true));
        if let Some(name) = name.filter(|_| is_hidden) {
            store.reveal(bssid, name, delivery, changes);
        }
    }
}
