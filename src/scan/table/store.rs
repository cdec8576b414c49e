//! Holds the records: no more than a given number, and able to take back a doubtful frame.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use super::Change;
use super::record::{Delivery, Observation, Record, Reporter};
use crate::scan::values::Network;
use crate::units::Bssid;

/// A full table picks this share of itself to go next. Picking many at once keeps eviction cheap,
/// gives newcomers time to be heard again, and is all that a flood takes from a settled table.
const DOOMED_SHARE: usize = 16;

/// An address that hashes as one word, which takes half the time of its bytes with their length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key(Bssid);

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Bssid([a, b, c, d, e, f]) = self.0;
        hasher.write_u64(u64::from_le_bytes([a, b, c, d, e, f, 0, 0]));
    }
}

#[derive(Debug)]
struct Entry {
    record: Record,
    doubt: Option<Box<Doubt>>,
    /// Its frames have named other networks. Few have, and only their loss needs a search.
    has_reported: bool,
}

/// Kept for a record that rests on frames whose checksum failed.
#[derive(Debug)]
struct Doubt {
    interface: u32,
    /// The record as it would be without that interface's doubtful frames.
    without: Option<Record>,
}

#[derive(Debug)]
pub(super) struct Store {
    entries: HashMap<Key, Box<Entry>>,
    capacity: usize,
    /// The next to go, last first, each with the worth that it had when it was picked.
    doomed: Vec<((bool, i64), Bssid)>,
    pub lost: usize,
    pub evicted: u64,
    pub simulated: bool,
}

impl Store {
    pub fn new(capacity: usize) -> Self {
        Self {
            entries: HashMap::new(),
            capacity: capacity.max(1),
            doomed: Vec::new(),
            lost: 0,
            evicted: 0,
            simulated: false,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, bssid: Bssid) -> Option<&Record> {
        self.entries.get(&Key(bssid)).map(|entry| &entry.record)
    }

    pub fn records(&self) -> impl Iterator<Item = (Bssid, &Record)> {
        self.entries.iter().map(|(&Key(bssid), entry)| (bssid, &entry.record))
    }

    /// Returns whether the observation found the network.
    pub fn observe(
        &mut self,
        bssid: Bssid,
        observation: &Observation,
        changes: &mut Vec<Change>,
    ) -> bool {
        let Some(entry) = self.entries.get_mut(&Key(bssid)) else {
            if self.entries.len() >= self.capacity {
                changes.extend(self.evict().map(Change::Removed));
            }
            let record = Record::new(observation);
            let doubt = Doubt::raised_by(observation, None);
            changes.push(Change::Found(record.network(bssid, self.simulated)));
            self.entries.insert(Key(bssid), Box::new(Entry { record, doubt, has_reported: false }));
            return true;
        };
        entry.keep_way_back(observation);
        let record = &mut entry.record;
        if !record.heeds(observation.evidence) {
            return false;
        }
        let found = record.is_lost();
        let network = |record: &Record| record.network(bssid, self.simulated);
        let before = record.update(observation);
        if found {
            self.lost -= 1;
            changes.push(Change::Found(network(record)));
        }
        if let Some(before) = before {
            changes.extend(Change::between(network(&before), network(record)));
        }
        found
    }

    /// Notes that a network's frame names others, and returns what those are to remember of it.
    pub fn enlist_reporter(&mut self, bssid: Bssid) -> Option<Reporter> {
        let entry = self.entries.get_mut(&Key(bssid))?;
        entry.has_reported = true;
        Some(Reporter { bssid, beacons: entry.record.beacons })
    }

    pub fn has_reported(&self, bssid: Bssid) -> bool {
        self.entries.get(&Key(bssid)).is_some_and(|entry| entry.has_reported)
    }

    /// Undoes all that the doubtful frames of an interface have done.
    pub fn withdraw(&mut self, interface: u32, changes: &mut Vec<Change>) {
        let take = |(&Key(bssid), entry): (&Key, &mut Box<Entry>)| {
            Some((bssid, entry.doubt.take_if(|doubt| doubt.interface == interface)?.without))
        };
        let mut doubted: Vec<_> = self.entries.iter_mut().filter_map(take).collect();
        doubted.sort_unstable_by_key(|&(bssid, _)| bssid);
        for (bssid, without) in doubted {
            let Some((entry, mut record)) = self.entries.get_mut(&Key(bssid)).zip(without) else {
                changes.extend(self.remove(bssid).map(Change::Removed));
                continue;
            };
            // That it was found or lost has been told, and stands.
            record.set_lost(entry.record.is_lost());
            let before = std::mem::replace(&mut entry.record, record);
            let network = |record: Record| record.network(bssid, self.simulated);
            changes.extend(Change::between(network(before), network(record)));
        }
    }

    /// Does nothing if the table is full, or has the network already.
    pub fn insert(&mut self, bssid: Bssid, record: Record) {
        if self.entries.len() < self.capacity && !self.entries.contains_key(&Key(bssid)) {
            self.lost += usize::from(record.is_lost());
            self.entries
                .insert(Key(bssid), Box::new(Entry { record, doubt: None, has_reported: false }));
        }
    }

    /// `None` if it is unknown, or was lost before.
    pub fn lose(&mut self, bssid: Bssid) -> Option<Network> {
        let entry = self.entries.get_mut(&Key(bssid)).filter(|entry| !entry.record.is_lost())?;
        entry.record.set_lost(true);
        self.lost += 1;
        Some(entry.record.network(bssid, self.simulated))
    }

    pub fn remove(&mut self, bssid: Bssid) -> Option<Network> {
        let record = self.entries.remove(&Key(bssid))?.record;
        self.lost -= usize::from(record.is_lost());
        Some(record.network(bssid, self.simulated))
    }

    fn evict(&mut self) -> Option<Network> {
        loop {
            if self.doomed.is_empty() {
                self.pick_doomed();
            }
            let (worth, bssid) = self.doomed.pop()?;
            // One that was heard in the meantime is spared.
            if self.get(bssid).is_some_and(|record| record.worth() == worth) {
                self.evicted += 1;
                return self.remove(bssid);
            }
        }
    }

    fn pick_doomed(&mut self) {
        let mut all: Vec<_> =
            self.records().map(|(bssid, record)| (record.worth(), bssid)).collect();
        let count = all.len() / DOOMED_SHARE;
        if count < all.len() {
            all.select_nth_unstable(count);
            all.truncate(count + 1);
        }
        all.sort_unstable_by(|one, other| other.cmp(one));
        self.doomed = all;
    }
}

impl Entry {
    /// Keeps up the record as it would be without the doubtful frames.
    fn keep_way_back(&mut self, observation: &Observation) {
        let Delivery { interface, is_doubtful, .. } = observation.delivery;
        match &mut self.doubt {
            None => self.doubt = Doubt::raised_by(observation, Some(&self.record)),
            Some(doubt) if is_doubtful && doubt.interface == interface => {}
            Some(doubt) => match &mut doubt.without {
                Some(record) if record.heeds(observation.evidence) => {
                    _ = record.update(observation)
                }
                Some(_) => {}
                None => doubt.without = Some(Record::new(observation)),
            },
        }
    }
}

impl Doubt {
    fn raised_by(observation: &Observation, before: Option<&Record>) -> Option<Box<Self>> {
        let Delivery { interface, is_doubtful, .. } = observation.delivery;
        is_doubtful.then(|| Box::new(Self { interface, without: before.copied() }))
    }
}
