//! Holds the entries: no more than a given number, and with indices that it keeps up to date.

use std::collections::BTreeSet;

use super::Change;
use super::entry::{EvictionRank, FailingFrames, Origin, TableEntry};
use super::hash::BssidMap;
use super::importance::Importance;
use super::observation::{FrameOrigin, Observation};
use super::presence::{ChannelIndex, Presence, Search};
use super::record::Record;
use super::slots::{Slot, Slots};
use super::trains::Trains;
use super::watchlist::Watched;
use dot11::Name;
use model::{Bssid, Moment, Network};

/// A full table picks 1/16 of its entries to evict next. A batch keeps eviction cheap and gives new
/// networks time to be heard again. A flood of new addresses displaces at most one batch of old ones.
const EVICTION_BATCH_PARTS: usize = 16;

#[derive(Debug)]
pub(super) struct Store {
    pub entries: Slots<TableEntry>,
    by_bssid: BssidMap<Slot>,
    pub by_channel: ChannelIndex,
    /// Each network whose frames describe another, with that other.
    by_reporter: BTreeSet<(Bssid, Bssid)>,
    capacity: usize,
    pub watched: Watched,
    /// The next to be evicted, last first, each with the rank that it had when it was picked.
    to_evict: Vec<(EvictionRank, Bssid)>,
    pub lost: usize,
    pub evicted: u64,
    pub restored: usize,
    pub simulated: bool,
}

impl Store {
    pub fn new(capacity: usize) -> Self {
        Self {
            entries: Slots::new(),
            by_bssid: BssidMap::default(),
            by_channel: ChannelIndex::default(),
            by_reporter: BTreeSet::new(),
            capacity: capacity.max(1),
            watched: Watched::default(),
            to_evict: Vec::new(),
            lost: 0,
            evicted: 0,
            restored: 0,
            simulated: false,
        }
    }

    pub fn len(&self) -> usize {
        self.by_bssid.len()
    }

    fn is_full(&self) -> bool {
        self.len() >= self.capacity.max(self.watched.min_capacity())
    }

    #[inline]
    pub fn slot(&self, bssid: Bssid) -> Option<Slot> {
        self.by_bssid.get(&bssid).copied()
    }

    pub fn get(&self, bssid: Bssid) -> Option<&TableEntry> {
        self.entries.get(self.slot(bssid)?)
    }

    /// The networks that are known through this one's frames, in order of address.
    pub fn reported_by(&self, reporter: Bssid) -> impl Iterator<Item = Bssid> {
        let all = (reporter, Bssid([0; 6]))..=(reporter, Bssid([0xff; 6]));
        self.by_reporter.range(all).map(|&(_, reported)| reported)
    }

    /// Returns whether the observation found the network.
    #[inline]
    pub fn observe(
        &mut self,
        bssid: Bssid,
        observation: &Observation,
        changes: &mut Vec<Change>,
    ) -> bool {
        let Some(entry) = self.slot(bssid).and_then(|slot| self.entries.get_mut(slot)) else {
            self.add(bssid, observation, changes);
            return true;
        };
        entry.track_failing_frames(observation.delivery, |without| match without {
            Some(record) if record.accepts(observation.evidence) => _ = record.update(observation),
            Some(_) => {}
            None => *without = Some(Record::new(observation)),
        });
        if !entry.record.accepts(observation.evidence) {
            if let Some(name) = observation.profile.name
                && entry.record.lacks_name_from_fils()
            {
                self.reveal(bssid, name, observation.delivery, changes);
            }
            return false;
        }
        let (found, reporter_before) = (entry.record.is_lost(), reporter(&entry.record));
        let before = entry.record.update(observation);
        entry.record.other_names.trim(|name| self.watched.is_own_name(name));
        if found {
            self.lost -= 1;
            // An outage is not beacon loss, so it must not lower the reception.
            entry.reception.reset_misses();
            entry.presence = Presence::Indirect;
            changes.push(Change::Found(entry.network(self.simulated)));
        }
        if let Some(before) = &before {
            let before = entry.network_from(before, self.simulated);
            changes.extend(Change::between(&before, entry.network(self.simulated)));
        }
        if let Some(before) = entry.take_downgrade(before.as_deref()) {
            changes.push(Change::Downgraded { network: entry.network(self.simulated), before });
        }
        let reporter_after = reporter(&entry.record);
        self.change_reporter(bssid, reporter_before, reporter_after);
        found
    }

    /// Gives a network a name, without counting that as a sign that it is on the air.
    pub fn reveal(&mut self, bssid: Bssid, name: Name, by: FrameOrigin, changes: &mut Vec<Change>) {
        let Some(entry) = self.slot(bssid).and_then(|slot| self.entries.get_mut(slot)) else {
            return;
        };
        entry.track_failing_frames(by, |without| {
            _ = without.as_mut().map(|record| record.reveal(name))
        });
        if let Some(before) = entry.record.reveal(name) {
            entry.record.other_names.trim(|name| self.watched.is_own_name(name));
            let before = entry.network_from(&before, self.simulated);
            changes.extend(Change::between(&before, entry.network(self.simulated)));
        }
    }

    #[cold]
    fn add(&mut self, bssid: Bssid, observation: &Observation, changes: &mut Vec<Change>) {
        if self.is_full() {
            changes.extend(self.evict().map(Change::Removed));
        }
        let mut entry = TableEntry::new(bssid, Record::new(observation), Origin::Heard);
        entry.failing_frames = FailingFrames::after(observation.delivery, None);
        changes.push(Change::Found(entry.network(self.simulated)));
        self.insert(entry);
    }

    /// Does nothing if the table is full, or has the network already.
    pub fn insert(&mut self, entry: TableEntry) {
        if !self.is_full() && self.slot(entry.bssid).is_none() {
            self.lost += usize::from(entry.record.is_lost());
            self.restored += usize::from(entry.origin == Origin::Restored);
            self.change_reporter(entry.bssid, None, reporter(&entry.record));
            self.by_bssid.insert(entry.bssid, self.entries.insert(entry));
        }
    }

    fn change_reporter(&mut self, bssid: Bssid, before: Option<Bssid>, after: Option<Bssid>) {
        if before != after {
            before.map(|before| self.by_reporter.remove(&(before, bssid)));
            self.by_reporter.extend(after.map(|after| (after, bssid)));
        }
    }

    pub fn set_presence(&mut self, slot: Slot, presence: Presence) {
        let Some(entry) = self.entries.get_mut(slot) else { return };
        self.by_channel.remove(slot, entry);
        entry.presence = presence;
        self.by_channel.add(slot, entry);
    }

    /// Undoes all that an interface's frames with failing checksums have done.
    pub fn withdraw(&mut self, interface: u32, changes: &mut Vec<Change>) {
        let is_affected = |entry: &&TableEntry| {
            entry.failing_frames.as_ref().is_some_and(|failing| failing.interface == interface)
        };
        let mut affected: Vec<_> =
            self.entries.pages().iter().filter(is_affected).map(|entry| entry.bssid).collect();
        affected.sort_unstable();
        for bssid in affected {
            let Some(entry) = self.slot(bssid).and_then(|slot| self.entries.get_mut(slot)) else {
                continue;
            };
            let Some(mut record) = entry.failing_frames.take().and_then(|failing| failing.without)
            else {
                changes.extend(self.remove(bssid).map(Change::Removed));
                continue;
            };
            // Its `found` or `lost` event has been sent, so that state stays.
            record.set_lost(entry.record.is_lost());
            let before = std::mem::replace(&mut entry.record, record);
            let reporters = (reporter(&before), reporter(&entry.record));
            let before = entry.network_from(&before, self.simulated);
            changes.extend(Change::between(&before, entry.network(self.simulated)));
            self.change_reporter(bssid, reporters.0, reporters.1);
        }
    }

    /// `None` if it is unknown, or was lost before.
    pub fn mark_lost(
        &mut self,
        bssid: Bssid,
        now: Moment,
        search: Option<Search>,
    ) -> Option<Network> {
        let slot = self.slot(bssid)?;
        let entry = self.entries.get_mut(slot).filter(|entry| !entry.record.is_lost())?;
        entry.record.set_lost(true);
        entry.trains = Trains::default();
        self.lost += 1;
        self.set_presence(slot, Presence::Lost { since: now, search });
        Some(self.entries.get(slot)?.network(self.simulated))
    }

    pub fn remove(&mut self, bssid: Bssid) -> Option<Network> {
        let slot = self.by_bssid.remove(&bssid)?;
        let entry = self.entries.remove(slot)?;
        self.by_channel.remove(slot, &entry);
        self.change_reporter(bssid, reporter(&entry.record), None);
        self.lost -= usize::from(entry.record.is_lost());
        Some(entry.network(self.simulated))
    }

    fn evict(&mut self) -> Option<Network> {
        loop {
            if self.to_evict.is_empty() {
                self.pick_to_evict();
            }
            let (rank, bssid) = self.to_evict.pop()?;
            // One that was heard in the meantime stays.
            if self
                .get(bssid)
                .is_some_and(|entry| entry.rank(self.watched.importance(entry)) == rank)
            {
                self.evicted += 1;
                return self.remove(bssid);
            }
        }
    }

    fn pick_to_evict(&mut self) {
        let mut all: Vec<_> = self
            .entries
            .pages()
            .iter()
            .map(|entry| (entry.rank(self.watched.importance(entry)), entry.bssid))
            .collect();
        all.retain(|&((importance, ..), _)| importance != Importance::Own);
        let count = all.len() / EVICTION_BATCH_PARTS;
        if count < all.len() {
            all.select_nth_unstable(count);
            all.truncate(count + 1);
        }
        all.sort_unstable_by(|one, other| other.cmp(one));
        self.to_evict = all;
    }
}

fn reporter(record: &Record) -> Option<Bssid> {
    record.reporter.map(|reporter| reporter.bssid)
}
