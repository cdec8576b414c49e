//! Decides when a lost network has been listened for enough to say that it is off the air.
//!
//! An access point may have moved to another channel of its band without announcing it, and a
//! network from an earlier run counts as lost before any radio has listened for it. Such a network
//! is `searching` until the channels have had enough listening time. For an own network the table
//! asks the planner for that time; for any other it waits for the usual sweeps.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use model::{Bssid, Frequency, Micros, Moment, Network, Tu};

use schedule::live::Priority;

use super::reception::Reception;
use super::tracker::{LOST_SURPRISE, Tracker};
use super::{FinishedDwell, Presence};
use crate::table::Table;
use crate::table::slots::Slot;

/// An access point needs about this long to come up on a new channel. Earlier listening is useless.
const RESTART_TIME: Micros = Micros::from_secs(2);
/// A search misses a network that has moved with at most this chance, within the limit below.
const CHANCE_TO_MISS: f64 = 0.02;
const MAX_BEACONS_ELSEWHERE: f64 = 8.0;
/// A reception from an earlier run is taken at this share, as conditions may have changed.
const TRUST_IN_STORED_RECEPTION: f64 = 0.7;
const ASSUMED_RECEPTION: f64 = 0.5;
/// A network that fell silent before its reception was known may be a very weak one.
const RECEPTION_IF_HEARD_ONCE: f64 = 0.02;
/// If an earlier run knew this many networks and nothing at all is heard, the radio may be deaf.
const TOO_MANY_TO_VANISH: usize = 3;
const PERIODS: std::ops::RangeInclusive<Tu> = Tu(100)..=Tu(1_000);
/// Dwells for a search are this far apart on one channel, so that one fade cannot spoil them all.
const PAUSE: Micros = Micros::from_millis(500);

/// A channel's log has a mark for each so much listening time, and reaches back for the longest
/// search: eight beacons at 1000 TU.
const MARK_EVERY: Micros = Micros::from_millis(40);
const MAX_MARKS: usize = 224;
/// So many searches for other networks than ours are checked in one call, so that no switch is late.
const CHECKS_PER_CALL: usize = 32;

/// The listening that would show one network to be off the air.
#[derive(Clone, Copy, Debug)]
pub(in crate::table) struct Search {
    /// Only listening from then on counts. For a network from an earlier run it is 0.
    from: Moment,
    /// Its own channel, and the one where it was heard. One of them must be scanned.
    channels: [Frequency; 2],
    interval: Tu,
    /// How many beacons must have been due on that channel, and on each other one of its band.
    beacons_here: u16,
    beacons_elsewhere: u16,
}

#[derive(Debug, Default)]
pub(in crate::table) struct Searches {
    logs: BTreeMap<Frequency, ListeningLog>,
    /// Whether the latest dwell counted. If not, more dwells would not help either.
    is_counting: bool,
    /// When that dwell ended.
    latest_end: Moment,
    /// The closely watched networks that may have a search.
    pub own: BTreeSet<Bssid>,
    others: BTreeSet<Slot>,
    last_checked: Option<Slot>,
    /// The dwells that own networks' searches need: when each is due, and its length.
    wanted: BTreeMap<Frequency, (Moment, Micros)>,
}

/// How long working radios have listened to one channel.
#[derive(Debug, Default)]
struct ListeningLog {
    total: Micros,
    /// The starts of recent dwells, each with the total before it.
    marks: VecDeque<(Moment, Micros)>,
    last_end: Moment,
}

impl Search {
    /// For a network that has fallen silent. Its own channel is the tracker's business.
    pub fn after_silence(tracker: &Tracker, reception: &Reception) -> Self {
        let share = reception.share(true).unwrap_or(ASSUMED_RECEPTION);
        Self {
            from: tracker.last_heard + RESTART_TIME,
            channels: [tracker.own_freq, tracker.freq],
            interval: tracker.interval,
            beacons_here: 0,
            beacons_elsewhere: beacons_elsewhere(share),
        }
    }

    /// For a network from an earlier run. `None` if its channel is unknown.
    pub fn after_restart(network: &Network) -> Option<Self> {
        let was_silent = network.unconfirmed || network.lost;
        let assumed = if was_silent { RECEPTION_IF_HEARD_ONCE } else { ASSUMED_RECEPTION };
        let share = network.reception.unwrap_or(assumed).clamp(0.01, 1.0);
        let per_miss = Reception::surprise_per_miss(share * TRUST_IN_STORED_RECEPTION);
        let freq = network.freq_mhz?;
        Some(Self {
            from: Moment(0),
            channels: [freq, network.heard_mhz.unwrap_or(freq)],
            interval: network.beacon_interval_tu.unwrap_or(*PERIODS.start()),
            beacons_here: (LOST_SURPRISE / per_miss).ceil() as u16,
            beacons_elsewhere: beacons_elsewhere(share),
        })
    }

    fn period(&self) -> Micros {
        self.interval.clamp(*PERIODS.start(), *PERIODS.end()).into()
    }
}

fn beacons_elsewhere(reception: f64) -> u16 {
    let miss = 1.0 - reception.clamp(0.01, 0.95);
    (CHANCE_TO_MISS.ln() / miss.ln()).min(MAX_BEACONS_ELSEWHERE).ceil() as u16
}

impl ListeningLog {
    fn add(&mut self, start: Moment, length: Micros) {
        if self.marks.back().is_none_or(|&(_, before)| self.total - before >= MARK_EVERY) {
            if self.marks.len() == MAX_MARKS {
                self.marks.pop_front();
            }
            self.marks.push_back((start, self.total));
        }
        self.total += length;
    }

    fn since(&self, from: Moment) -> Micros {
        if from == Moment(0) {
            return self.total;
        }
        let first = self.marks.partition_point(|&(start, _)| start < from);
        self.marks.get(first).map_or(Micros::ZERO, |&(_, before)| self.total - before)
    }
}

impl Searches {
    /// When a dwell on this channel is due for a search, and its length.
    /// A search may use the time of every priority, but it yields to revisits that are urgent.
    pub fn wanted(&self, freq: Frequency, priority: Priority) -> Option<(Moment, Micros)> {
        let &(due, length) = self.wanted.get(&freq)?;
        Some((if priority == Priority::Urgent { due.max(self.latest_end) } else { due }, length))
    }

    /// The channels that still need listening. `None` if the network's own channel is not scanned.
    fn lacking(
        &self,
        search: Search,
        scanned: &[Frequency],
    ) -> Option<impl Iterator<Item = Frequency>> {
        let here = search.channels.into_iter().find(|freq| scanned.contains(freq))?;
        let in_band = scanned.iter().copied().filter(move |freq| freq.band() == here.band());
        Some(in_band.filter(move |&freq| {
            let beacons = if freq == here { search.beacons_here } else { search.beacons_elsewhere };
            let listened = self.logs.get(&freq).map_or(Micros::ZERO, |log| log.since(search.from));
            // A dwell of one period loses a little of that to the guard.
            listened < search.period() * u64::from(beacons) / 20 * 19
        }))
    }

    fn is_complete(&self, search: Search, scanned: &[Frequency]) -> bool {
        self.lacking(search, scanned).is_some_and(|mut rest| rest.next().is_none())
    }

    fn want(&mut self, freq: Frequency, search: Search) {
        let last_end = self.logs.get(&freq).map(|log| log.last_end).unwrap_or_default();
        let due = (last_end + PAUSE).max(search.from);
        let (first_due, longest) = self.wanted.entry(freq).or_insert((due, search.period()));
        (*first_due, *longest) = (due.min(*first_due), search.period().max(*longest));
    }
}

impl Table {
    /// Notes a dwell for the searches. It `counts` if the radio is believed to have heard in it.
    pub fn count_listening(&mut self, dwell: &FinishedDwell, counts: bool) {
        let may_be_deaf = !self.filter.has_accepted() && self.store.restored >= TOO_MANY_TO_VANISH;
        let counts = counts && !may_be_deaf;
        let log = self.searches.logs.entry(dwell.freq).or_default();
        let length = dwell.kernel_dwell.unwrap_or(dwell.window.end - dwell.window.start);
        if counts {
            log.add(dwell.window.start, length);
        }
        (log.last_end, self.searches.is_counting) = (dwell.window.end, counts);
        self.searches.latest_end = dwell.window.end;
    }

    /// Has [`Self::update_searches`] attend to this network.
    pub(in crate::table) fn begin_search(&mut self, bssid: Bssid) {
        if self.store.watched.closely.contains(&bssid) {
            self.searches.own.insert(bssid);
        } else {
            self.searches.others.extend(self.store.slot(bssid));
        }
    }

    pub fn has_searches(&self) -> bool {
        !self.searches.own.is_empty() || !self.searches.others.is_empty()
    }

    /// Ends the searches that are complete, and works out which dwells the others need.
    pub fn update_searches(&mut self, scanned: &[Frequency]) {
        self.searches.wanted.clear();
        for bssid in std::mem::take(&mut self.searches.own) {
            let Some(slot) = self.store.slot(bssid) else { continue };
            let Some(search) = self.unfinished_search(slot, scanned) else { continue };
            self.begin_search(bssid);
            let lacking = self.searches.lacking(search, scanned).into_iter().flatten();
            for freq in Vec::from_iter(lacking.filter(|_| self.searches.is_counting)) {
                self.searches.want(freq, search);
            }
        }
        let first = self.searches.last_checked.take().map_or(Slot(0), |slot| Slot(slot.0 + 1));
        for slot in
            Vec::from_iter(self.searches.others.range(first..).take(CHECKS_PER_CALL).copied())
        {
            self.searches.last_checked = Some(slot);
            if self.unfinished_search(slot, scanned).is_none() {
                self.searches.others.remove(&slot);
            }
        }
    }

    /// The network's search, unless it has none or that is complete.
    fn unfinished_search(&mut self, slot: Slot, scanned: &[Frequency]) -> Option<Search> {
        let entry = self.store.entries.get(slot)?;
        let search = match &entry.presence {
            Presence::Lost { search, .. } => (*search)?,
            Presence::Tracked(tracker) if Tracker::may_have_moved(&entry.reception) => {
                let search = Search::after_silence(tracker, &entry.reception);
                // It may have gone off a revisit later than it was last heard. So the time until
                // it is lost is used to search again, counting from its first miss.
                let first_miss = entry.reception.missing_since.unwrap_or(tracker.last_heard);
                let again = Search { from: first_miss + RESTART_TIME, ..search };
                if self.searches.is_complete(search, scanned) { again } else { search }
            }
            _ => return None,
        };
        if !self.searches.is_complete(search, scanned) {
            return Some(search);
        }
        if let Presence::Lost { since, .. } = entry.presence {
            self.store.set_presence(slot, Presence::Lost { since, search: None });
        }
        None
    }
}
