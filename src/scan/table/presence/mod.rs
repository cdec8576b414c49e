//! The table's part in the scan: it is told what was heard and where a radio listened, and says
//! which networks are gone and when each channel should be revisited.

mod dwell;
mod index;
mod locate;
mod reception;
mod search;
mod state;
mod timing;
mod tracker;

pub use dwell::{DwellOutcome, FinishedDwell, TimedSighting};
pub(super) use index::ChannelIndex;
pub use reception::BeaconTotals;
pub(super) use reception::Reception;
pub(super) use search::{Search, Searches};
pub(super) use state::Presence;
use tracker::{Tracker, is_favoured};

use super::entry::{Origin, TableEntry};
use super::importance::Importance;
use super::slots::Slot;
use super::trains::Beacon;
use super::{Sighting, Table};
use model::{Bssid, Frequency, Kind, Moment, Tu};
use schedule::live::{
    ChannelStats, KnownNetworks, Priority, Received, ReceptionPrior, SiteEvidence,
};

/// One dwell may lose the beacon. After three, a reported network is probably out of range.
const DWELLS_PER_REPORT: u8 = 3;
/// A channel's reception is estimated from at most this many of its networks.
const RECEPTION_SAMPLE: usize = 32;

impl Table {
    /// Notes a frame of a network that [`Table::hear`] has accepted. Returns whether its beacons
    /// have shown that its interval is real.
    pub fn mark_heard(&mut self, bssid: Bssid, heard: &TimedSighting) -> bool {
        let Some(slot) = self.store.slot(bssid) else { return false };
        let Some(entry) = self.store.entries.get_mut(slot) else { return false };
        match entry.presence {
            // Its misses on the channel that it has left were not losses.
            Presence::Tracked(tracker) if tracker.own_freq != heard.own_freq => {
                entry.reception.reset_misses();
            }
            _ => entry.reception.end_silence(),
        }
        let watched = &self.store.watched;
        // A warning may be waiting for a second frame.
        let is_awaited =
            !entry.record.is_verified() && watched.importance(entry) > Importance::Usual;
        let is_favoured = is_awaited
            || is_favoured(&entry.reception, watched.closely.contains(&bssid), !heard.shows_phase);
        match &mut entry.presence {
            Presence::Tracked(tracker) if tracker.fits(heard) => {
                let index = &mut self.store.by_channel;
                index.unconfirmed -= usize::from(std::mem::take(&mut tracker.is_unconfirmed));
                tracker.heard(heard, is_favoured);
                index.note_revisit(tracker);
                tracker.is_interval_confirmed()
            }
            _ => {
                self.store.set_presence(slot, Presence::Tracked(Tracker::new(heard, is_favoured)));
                false
            }
        }
    }

    /// Looks for signs of a clone in a beacon whose time of arrival is exact.
    pub fn check_timer(&mut self, beacon: &Sighting, at: Moment) {
        let Sighting { bssid, announced_freq: channel, interval, tsf, .. } = *beacon;
        let entry = self.store.slot(bssid).and_then(|slot| self.store.entries.get_mut(slot));
        let Some((TableEntry { record, trains, .. }, tsf)) = entry.zip(tsf) else { return };
        // The stations of these kinds all send beacons with one BSSID.
        if !matches!(record.profile.kind, Some(Kind::AdHoc | Kind::Nan)) {
            trains.hear(Beacon { at, tsf, channel, interval }, record.other_names.is_shared());
        }
    }

    /// Has a network that a neighbour report names looked for on its own channel.
    pub fn look_for(&mut self, bssid: Bssid, freq: Frequency) {
        if let Some(slot) = self.store.slot(bssid) {
            let dwells_left = DWELLS_PER_REPORT;
            self.store.set_presence(slot, Presence::AwaitingFirstFrame { freq, dwells_left });
        }
    }

    /// Counts a dwell for each network of its channel. Misses count only while the radio is
    /// believed to hear. `usual` is the prior for receptions on that channel, and `min_missed` is the
    /// fewest missed beacons after which the config allows a loss.
    pub fn count_dwell(
        &mut self,
        dwell: &FinishedDwell,
        misses_count: bool,
        usual: ReceptionPrior,
        min_missed: f64,
    ) -> DwellOutcome {
        let (mut outcome, now) = (DwellOutcome::default(), dwell.window.end);
        let slots: Vec<_> = self.store.by_channel.slots(dwell.freq).collect();
        for &slot in &slots {
            let Some(entry) = self.store.entries.get_mut(slot) else { continue };
            match &mut entry.presence {
                Presence::AwaitingFirstFrame { dwells_left: ..=1, .. } => {
                    self.store.set_presence(slot, Presence::Indirect);
                }
                Presence::AwaitingFirstFrame { freq, dwells_left } => {
                    *dwells_left -= 1;
                    outcome.hints.push(*freq);
                }
                Presence::Tracked(tracker) => {
                    if let Some((freq, _)) = tracker.moves_to.take_if(|&mut (_, at)| at < now) {
                        let mut moved = *tracker;
                        (moved.freq, moved.own_freq) = (freq, freq);
                        moved.forget_phase();
                        self.store.set_presence(slot, Presence::Tracked(moved));
                        outcome.hints.push(freq);
                        continue;
                    }
                    let (reception, signal) = (&mut entry.reception, entry.record.signal_dbm());
                    let is_close = self.store.watched.closely.contains(&entry.bssid);
                    outcome.tracked += 1;
                    outcome.expected_but_missed +=
                        tracker.count_dwell(dwell, misses_count, reception, signal, is_close);
                    if is_close && Tracker::may_have_moved(reception) {
                        self.searches.own.insert(entry.bssid);
                    }
                    if tracker.is_gone(reception, min_missed, is_close, now) {
                        outcome.gone.push(entry.bssid);
                    }
                    // Misses never count on the move.
                    let is_heard_standing =
                        misses_count && tracker.last_heard >= dwell.window.start;
                    if is_heard_standing && entry.origin == Origin::HeardWhileMoving {
                        let bssid = entry.bssid;
                        self.mark_heard_standing(bssid);
                    }
                    self.update_unconfirmed(slot, now);
                }
                Presence::Indirect | Presence::Lost { .. } => {}
            }
        }
        self.update_stats(dwell.freq, usual);
        self.count_listening(dwell, misses_count);
        outcome.gone.sort_unstable();
        outcome
    }

    fn update_stats(&mut self, freq: Frequency, usual: ReceptionPrior) {
        let revisit_at = Priority::ALL.map(|priority| {
            let trackers =
                self.tracked_on(freq).filter(|(_, tracker)| tracker.priority == priority);
            trackers.map(|(_, tracker)| tracker.revisit_at).min()
        });
        let sample = self.tracked_on(freq).take(RECEPTION_SAMPLE).map(|(entry, _)| Received {
            signal_dbm: entry.record.signal_dbm(),
            came: entry.reception.received,
            due: entry.reception.due(),
        });
        let evidence = SiteEvidence::of(usual, sample);
        if let Some(channel) = self.store.by_channel.channels.get_mut(&freq) {
            channel.stats = ChannelStats { revisit_at, evidence, ..channel.stats };
        }
    }

    fn tracked_on(&self, freq: Frequency) -> impl Iterator<Item = (&TableEntry, &Tracker)> {
        self.store.by_channel.slots(freq).filter_map(|slot| match self.store.entries.get(slot)? {
            entry @ TableEntry { presence: Presence::Tracked(tracker), .. } => {
                Some((entry, tracker))
            }
            _ => None,
        })
    }

    pub(super) fn update_unconfirmed(&mut self, slot: Slot, now: Moment) {
        if let Some(TableEntry { presence: Presence::Tracked(tracker), reception, .. }) =
            self.store.entries.get(slot)
            && !tracker.is_unconfirmed
            && tracker.should_be_unconfirmed(reception, now)
        {
            let unconfirmed = Presence::Tracked(tracker.unconfirmed());
            self.store.set_presence(slot, unconfirmed);
        }
    }

    /// Forgets the misses on these channels, as the radio may have been at fault.
    pub fn reset_misses(&mut self, channels: &[Frequency]) {
        for slot in channels.iter().flat_map(|&freq| self.store.by_channel.slots(freq)) {
            if let Some(entry) = self.store.entries.get_mut(slot) {
                entry.reception.reset_misses();
            }
        }
    }

    /// To be called when the monotonic clock has stood still.
    pub fn forget_phases(&mut self) {
        for slot in (0..self.store.entries.end()).map(Slot) {
            if let Some(TableEntry { presence: Presence::Tracked(tracker), .. }) =
                self.store.entries.get_mut(slot)
            {
                tracker.forget_phase();
            }
        }
    }

    pub fn unconfirmed(&self) -> usize {
        self.store.by_channel.unconfirmed
    }

    /// The intervals that present networks announce, in rising order.
    pub fn intervals(&self) -> impl Iterator<Item = Tu> {
        self.store.by_channel.intervals.keys().copied()
    }
}

impl KnownNetworks for Table {
    fn stats(&self, freq: Frequency) -> ChannelStats {
        let channel = self.store.by_channel.channels.get(&freq);
        let mut stats = channel.map(|channel| channel.stats).unwrap_or_default();
        for (priority, first) in Priority::ALL.into_iter().zip(&mut stats.revisit_at) {
            let search = self.searches.wanted(freq, priority).map(|(due, _)| due);
            *first = first.iter().copied().chain(search).min();
        }
        stats
    }

    fn count_with(&self, interval: Tu) -> usize {
        self.store.by_channel.intervals.get(&interval).copied().unwrap_or(0)
    }

    fn restored(&self) -> usize {
        self.store.restored
    }

    fn revisit_end(&self, freq: Frequency, priority: Priority, start: Moment) -> Option<Moment> {
        let due = self
            .tracked_on(freq)
            .filter(|(_, tracker)| tracker.priority == priority && tracker.revisit_at <= start);
        let ends = due.filter_map(|(entry, tracker)| tracker.revisit_end(&entry.reception, start));
        let search = self.searches.wanted(freq, priority);
        ends.chain(search.filter(|&(due, _)| due <= start).map(|(_, length)| start + length)).max()
    }
}
