//! Keeps known networks fresh, by listening when a beacon is due from one that patrols have not
//! come by for a while, and by soon coming back for one that seems to have gone.
//!
//! Appointments get a fifth of the time at most, and those of the first 4,096 networks are kept.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Field, Pick, Ration};
use crate::units::{Bssid, Micros, Moment};

/// A network that has had no chance to be heard for so long gets an appointment.
const STALE_AFTER: Micros = Micros::from_secs(10);
/// After so many visits in vain a network is in doubt. One is common, as beacons get lost.
const MISSES_TO_DOUBT: u8 = 2;
/// A network in doubt gets its next appointment so soon. Any sooner, and one burst of noise could
/// take all its chances.
const RECHECK_AFTER: Micros = Micros::from_secs(1);
/// It may have restarted with a new phase, so it gets a whole interval, if that is no longer.
const LONGEST_RECHECK: Micros = Micros(1000 * Micros::TU.0);
/// The longest that the radio waits on a channel for one beacon. A later one can be met later.
const LONGEST_WAIT: Micros = Micros(128 * Micros::TU.0);
const MAX_NETWORKS: usize = 4096;

#[derive(Clone, Copy, Debug)]
struct Expected {
    period: Micros,
    last_beacon: Moment,
    /// How many visits since then should have brought a beacon.
    misses: u8,
    /// When it gets an appointment, unless it has a chance to be heard before.
    wanted_at: Moment,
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

    fn is_in_doubt(&self) -> bool {
        self.misses >= MISSES_TO_DOUBT
    }

    /// Counts a window as a chance, if a beacon was due in it.
    fn listened(&mut self, window: &Range<Moment>) {
        let is_whole_lap = window.end - window.start >= self.period;
        if is_whole_lap || self.due_after(window.start).end <= window.end {
            self.misses = self.misses.saturating_add(u8::from(self.last_beacon < window.start));
            let patience = if self.is_in_doubt() { RECHECK_AFTER } else { STALE_AFTER };
            self.wanted_at = window.end + patience;
        }
    }

    /// When an appointment from `start` would be over; `None` if it had better begin later.
    fn met_by(&self, start: Moment) -> Option<Moment> {
        if self.is_in_doubt() && self.period <= LONGEST_RECHECK {
            return Some(start + self.period);
        }
        let due = self.due_after(start);
        (due.start - start <= LONGEST_WAIT).then_some(due.end)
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
    /// No network is wanted earlier, so most books need not be opened.
    wanted_at: Moment,
}

impl Appointments {
    pub fn new() -> Self {
        let ration = Ration::new(5, Micros::from_millis(500));
        Self { channels: BTreeMap::new(), books: Vec::new(), ration }
    }

    pub fn expect(&mut self, id: Bssid, channel: usize, period: Micros, last_beacon: Moment) {
        if self.channels.get(&id) != Some(&channel) {
            self.forget(id);
            if self.channels.len() == MAX_NETWORKS {
                return;
            }
            self.channels.insert(id, channel);
            self.books.resize_with(self.books.len().max(channel + 1), Book::default);
        }
        let book = &mut self.books[channel];
        let wanted_at = last_beacon + STALE_AFTER;
        book.networks.insert(id, Expected { period, last_beacon, misses: 0, wanted_at });
        book.wanted_at = book.wanted_at.min(wanted_at);
    }

    pub fn forget(&mut self, id: Bssid) {
        if let Some(channel) = self.channels.remove(&id) {
            self.books[channel].networks.remove(&id);
        }
    }

    pub fn listened(&mut self, channel: usize, window: &Range<Moment>) {
        let Some(book) = self.books.get_mut(channel) else { return };
        book.wanted_at = Moment(u64::MAX);
        for network in book.networks.values_mut() {
            network.listened(window);
            book.wanted_at = book.wanted_at.min(network.wanted_at);
        }
    }

    /// A dwell for the network that has been wanted longest, of those that are due soon. It lasts
    /// until the others that are wanted on that channel have been due, too.
    pub fn pick(&mut self, field: &Field) -> Option<Pick> {
        if !self.ration.allows(field.free_at) {
            return None;
        }
        let mut books: Vec<_> = (field.prospects.iter())
            .filter_map(|prospect| Some((prospect, self.books.get(prospect.index)?)))
            .filter(|(prospect, book)| book.wanted_at <= field.free_at && !prospect.is_booked())
            .collect();
        books.sort_by_key(|(_, book)| book.wanted_at);
        let pick = books.into_iter().find_map(|(prospect, book)| {
            let wanted = book.networks.values().filter(|it| it.wanted_at <= field.free_at);
            let end = wanted.filter_map(|network| network.met_by(prospect.start)).max()?;
            Some(prospect.pick(end - prospect.start))
        })?;
        self.ration.charge(field.free_at, &pick);
        Some(pick)
    }
}
