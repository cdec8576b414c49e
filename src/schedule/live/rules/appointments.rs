//! Keeps known networks fresh, by listening when a beacon is due from one that patrols have not
//! come by for a while.
//!
//! Appointments get a fifth of the time at most, and those of the first 4,096 networks are kept.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Field, Pick, Ration};
use crate::units::{Bssid, Micros, Moment};

/// A network that has had no chance to be heard for so long gets an appointment.
const STALE_AFTER: Micros = Micros::from_secs(10);
/// The longest that the radio waits on a channel for one beacon. A later one can be met later.
const LONGEST_WAIT: Micros = Micros(128 * Micros::TU.0);
const MOST_NETWORKS: usize = 4096;

#[derive(Clone, Copy, Debug)]
struct Expected {
    period: Micros,
    last_beacon: Moment,
    /// When a radio was last there for its beacon, heard or not.
    last_chance: Moment,
}

impl Expected {
    /// When the first beacon that surely starts after `time` may start. The last one may have
    /// been late, and each of the two clocks may be off by 100 parts in a million.
    fn due_after(&self, time: Moment) -> Range<Moment> {
        let since = time - self.last_beacon;
        let drift = (since / 5000).min(self.period / 2);
        let early = Micros::TU * 4 + drift;
        let due = self.last_beacon + self.period * (since + early).0.div_ceil(self.period.0);
        due - early..due + drift + Micros(1)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Appointments {
    /// The index of each network's channel in the coverage.
    channels: BTreeMap<Bssid, usize>,
    /// By that index.
    books: Vec<Book>,
    ration: Ration,
}

/// The networks of one channel.
#[derive(Clone, Debug, Default)]
struct Book {
    networks: BTreeMap<Bssid, Expected>,
    /// No network's last chance is earlier, so most books need not be opened.
    oldest_chance: Moment,
}

impl Appointments {
    pub fn new() -> Self {
        let ration = Ration::new(5, Micros::from_millis(500));
        Self { channels: BTreeMap::new(), books: Vec::new(), ration }
    }

    pub fn expect(&mut self, id: Bssid, channel: usize, period: Micros, last_beacon: Moment) {
        if self.channels.get(&id) != Some(&channel) {
            self.forget(id);
            if self.channels.len() == MOST_NETWORKS {
                return;
            }
            self.channels.insert(id, channel);
            self.books.resize_with(self.books.len().max(channel + 1), Book::default);
        }
        let book = &mut self.books[channel];
        book.networks.insert(id, Expected { period, last_beacon, last_chance: last_beacon });
        book.oldest_chance = book.oldest_chance.min(last_beacon);
    }

    pub fn forget(&mut self, id: Bssid) {
        if let Some(channel) = self.channels.remove(&id) {
            self.books[channel].networks.remove(&id);
        }
    }

    /// Counts a window as a chance for all whose beacon was due in it.
    pub fn listened(&mut self, channel: usize, window: &Range<Moment>) {
        let Some(book) = self.books.get_mut(channel) else { return };
        book.oldest_chance = Moment(u64::MAX);
        for network in book.networks.values_mut() {
            let is_whole_lap = window.end - window.start >= network.period;
            if is_whole_lap || network.due_after(window.start).end <= window.end {
                network.last_chance = window.end;
            }
            book.oldest_chance = book.oldest_chance.min(network.last_chance);
        }
    }

    /// A dwell for the network that has gone longest without a chance, of those that are due
    /// soon. It lasts until the others on that channel have been due, too.
    pub fn pick(&mut self, field: &Field) -> Option<Pick> {
        if !self.ration.allows(field.free_at) {
            return None;
        }
        let is_stale = |last_chance: Moment| field.free_at - last_chance >= STALE_AFTER;
        let mut stale_books: Vec<_> = (field.prospects.iter())
            .filter_map(|prospect| Some((prospect, self.books.get(prospect.index)?)))
            .filter(|(prospect, book)| is_stale(book.oldest_chance) && !prospect.is_booked())
            .collect();
        stale_books.sort_by_key(|(_, book)| book.oldest_chance);
        let pick = stale_books.into_iter().find_map(|(prospect, book)| {
            let stale = book.networks.values().filter(|network| is_stale(network.last_chance));
            let due = stale.map(|network| network.due_after(prospect.start));
            let soon = due.filter(|due| due.start - prospect.start <= LONGEST_WAIT);
            soon.map(|due| due.end).max().map(|end| prospect.pick(end - prospect.start))
        })?;
        self.ration.charge(field.free_at, &pick);
        Some(pick)
    }
}
