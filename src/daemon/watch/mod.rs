//! Compares the table with the inventory. It works on a snapshot, away from the scanner's lock.

mod clock;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard};

use dot11::Name;
use engine::{EventSink, SharedScanner};
use jiff::Timestamp;
use model::{Bssid, Event, Micros, Moment, Network, printable};
use scan::table::{TableSnapshot, Watchlist};
use scan::{Scanner, access_points};
use warnings::{Inventory, Listening, Tracker, assess};

use crate::lock::lock;
pub(super) use clock::{PERIOD, ReplayClock};

/// After a sweep and this long, a network that has not been heard is probably not there.
const SETTLED_AFTER: Micros = Micros::from_secs(60);
/// The answers for so many names are remembered, which is twice a default table.
const MAX_CACHED_NAMES: usize = 20_000;
/// So many look-alikes are kept in a full table. A flood of them must leave room for others.
const MAX_KEPT: usize = 256;

#[derive(Default)]
pub(super) struct Watch {
    inventory: Mutex<Arc<Inventory>>,
    /// Whether each name on the air concerns the inventory, which is slow to work out. An update
    /// holds this lock throughout, so only one runs at a time.
    names: Mutex<HashMap<Box<[u8]>, bool>>,
    /// Held while its events are raised, so a subscriber gets each warning exactly once.
    tracker: Mutex<Tracker>,
}

impl Watch {
    /// Goes on from an earlier run. `own` are that run's records of the watched networks. They and
    /// the networks of the active warnings are put back into the table, to be listened for.
    pub fn resume(
        inventory: Arc<Inventory>,
        tracker: Tracker,
        own: &[Network],
        scanner: &mut Scanner,
    ) -> Self {
        scanner.set_watchlist(watchlist(&inventory));
        scanner.restore(own);
        scanner.restore(&Vec::from_iter(tracker.networks().cloned()));
        Self { inventory: inventory.into(), tracker: tracker.into(), names: Mutex::default() }
    }

    pub fn inventory(&self) -> Arc<Inventory> {
        lock(&self.inventory).clone()
    }

    pub fn set_inventory(&self, inventory: Arc<Inventory>, scan: &SharedScanner<impl EventSink>) {
        let (mut names, watchlist) = (lock(&self.names), watchlist(&inventory));
        scan.with(|scanner| scanner.set_watchlist(watchlist));
        *lock(&self.inventory) = inventory;
        names.clear();
    }

    pub fn tracker(&self) -> MutexGuard<'_, Tracker> {
        lock(&self.tracker)
    }

    /// Assesses the table as it is now, and gives the scan's sink the warnings that begin or end.
    /// It returns them too.
    pub fn update(
        &self,
        scan: &SharedScanner<impl EventSink>,
        now: Moment,
        time: Timestamp,
    ) -> Vec<Event> {
        let mut names = lock(&self.names);
        let inventory = self.inventory();
        let active: BTreeSet<_> = self.tracker().networks().map(|network| network.bssid).collect();
        let (table, listening, sensor) = scan.with(|scanner| {
            (scanner.table().snapshot(), listening(scanner), scanner.sensor().to_owned())
        });
        let (mut own, others) = select(table, &inventory, &active, &mut names);
        let suspects = others.iter().map(|network| network.bssid).take(MAX_KEPT);
        let kept = suspects.chain(active).collect();
        scan.with(|scanner| scanner.keep(kept));

        access_points::group(&mut own, inventory.aliases());
        let assessment = assess(&inventory, own.iter().chain(&others), listening);
        let mut tracker = self.tracker();
        let events = tracker.update(&inventory, &assessment, &sensor, now, time);
        events.iter().for_each(|event| scan.sink.event(event.clone()));
        events
    }
}

/// Our networks, and the others that concern the inventory or have an active warning. No other
/// network is built from its record.
fn select(
    table: TableSnapshot,
    inventory: &Inventory,
    active: &BTreeSet<Bssid>,
    names: &mut HashMap<Box<[u8]>, bool>,
) -> (Vec<Network>, Vec<Network>) {
    if inventory.is_empty() && active.is_empty() {
        return Default::default();
    }
    if names.len() > MAX_CACHED_NAMES {
        names.clear();
    }
    let mut concerns_name = |name: Name| {
        let bytes = name.as_bytes();
        names.get(bytes).copied().unwrap_or_else(|| {
            *names.entry(bytes.into()).or_insert(inventory.concerns_name(&printable(bytes)))
        })
    };
    // An access point's alias may stand on a BSSID that is not listed as ours.
    let is_grouped = |bssid| inventory.is_ours(bssid) || inventory.aliases().contains_key(&bssid);
    let networks = table.select(|row| {
        let is_suspect = !row.is_lost()
            && (inventory.is_near(row.signal_dbm()) || row.names().any(&mut concerns_name));
        is_suspect || is_grouped(row.bssid()) || active.contains(&row.bssid())
    });
    networks.partition(|network| is_grouped(network.bssid))
}

fn watchlist(inventory: &Inventory) -> Watchlist {
    Watchlist { bssids: inventory.watched().collect(), names: inventory.own_names().clone() }
}

fn listening(scanner: &Scanner) -> Listening {
    match scanner.hearing_for() {
        None => Listening::Deaf,
        Some(time) if time >= SETTLED_AFTER && scanner.planner().sweep().count() > 0 => {
            Listening::Settled
        }
        Some(_) => Listening::Starting,
    }
}
