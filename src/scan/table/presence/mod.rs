//! The table's part in the scan: it is told what was heard and where a radio listened, and says
//! which networks are gone and when each channel should be revisited.

mod index;
mod locate;
mod reception;
mod timing;
mod watch;

use std::ops::Range;

pub(super) use index::ChannelIndex;
pub(super) use reception::Reception;
use watch::Watch;

use super::Table;
use super::entry::Entry;
use super::slots::Slot;
use crate::schedule::live::{Census, KnownNetworks, ReceptionPrior};
use crate::units::{Bssid, Frequency, Micros, Moment, Tu};

/// One visit may lose the beacon. After three, a reported network is probably out of range.
const VISITS_FOR_A_REPORT: u8 = 3;
/// The receptions of so many networks stand for those of their whole channel.
const RECEPTION_SAMPLE: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Presence {
    /// It is known through another network's frames, and is present as long as those describe it.
    Unwatched,
    /// The same for one that a neighbour report names, while it is looked for on its own channel.
    Reported {
        freq: Frequency,
        visits_left: u8,
    },
    Watched(Watch),
    Lost {
        since: Moment,
    },
}

impl Presence {
    /// The channel whose visits concern it.
    fn freq(&self) -> Option<Frequency> {
        match *self {
            Self::Reported { freq, .. } | Self::Watched(Watch { freq, .. }) => Some(freq),
            Self::Unwatched | Self::Lost { .. } => None,
        }
    }

    pub fn is_unconfirmed(&self) -> bool {
        matches!(self, Self::Watched(watch) if watch.is_unconfirmed)
    }
}

/// One of a network's own frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    /// Where the radio was.
    pub freq: Frequency,
    /// The channel that the network announces.
    pub own_freq: Frequency,
    pub interval: Tu,
    pub at: Moment,
    /// It is a beacon whose time is exact, so it shows when the next ones are due.
    pub shows_phase: bool,
    /// The channel that it announces a switch to, and when.
    pub moves_to: Option<(Frequency, Moment)>,
}

/// A time in which a radio listened to one channel, and whose frames have all been delivered.
#[derive(Clone, Debug)]
pub(crate) struct Visit {
    pub freq: Frequency,
    /// When a beacon had to start to be heard.
    pub window: Range<Moment>,
    /// The kernel listened only this long, at some unknown time in the window.
    pub kernel_dwell: Option<Micros>,
}

/// What a visit shows.
#[derive(Debug, Default)]
pub(crate) struct VisitOutcome {
    /// The beacons that were expected, by each network's reception, from those that were silent.
    pub expected_in_vain: f64,
    /// How many networks are listened for on the channel.
    pub watched: usize,
    /// Those whose silence has become too unlikely.
    pub gone: Vec<Bssid>,
    /// Channels on which a network is said to be, and has not been heard.
    pub hints: Vec<Frequency>,
}

impl Table {
    /// Notes a frame of a network that [`Table::hear`] has accepted. Returns whether its beacons
    /// have shown that its interval is real.
    pub fn mark_heard(&mut self, bssid: Bssid, heard: &Heard) -> bool {
        let Some(slot) = self.store.slot(bssid) else { return false };
        let Some(entry) = self.store.entries.get_mut(slot) else { return false };
        entry.reception.end_silence();
        match &mut entry.presence {
            Presence::Watched(watch) if watch.fits(heard) => {
                let index = &mut self.store.by_channel;
                index.unconfirmed -= usize::from(std::mem::take(&mut watch.is_unconfirmed));
                watch.heard(heard, self.closely_watched.contains(&bssid));
                index.revisit_by(watch.freq, watch.revisit_at);
                watch.is_interval_confirmed()
            }
            _ => {
                self.store.set_presence(slot, Presence::Watched(Watch::new(heard)));
                false
            }
        }
    }

    /// Has a network that a neighbour report names looked for on its own channel.
    pub fn look_for(&mut self, bssid: Bssid, freq: Frequency) {
        if let Some(slot) = self.store.slot(bssid) {
            let visits_left = VISITS_FOR_A_REPORT;
            self.store.set_presence(slot, Presence::Reported { freq, visits_left });
        }
    }

    /// Counts a visit for each network of its channel. Misses count only while the radio is
    /// believed to hear. `usual` is what to expect of the receptions
    /// of networks that have been heard there, and `min_missed` the config's floor for a loss.
    pub fn visited(
        &mut self,
        visit: &Visit,
        misses_count: bool,
        usual: ReceptionPrior,
        min_missed: f64,
    ) -> VisitOutcome {
        let (mut outcome, now) = (VisitOutcome::default(), visit.window.end);
        let slots: Vec<_> = self.store.by_channel.slots(visit.freq).collect();
        for &slot in &slots {
            let Some(entry) = self.store.entries.get_mut(slot) else { continue };
            match &mut entry.presence {
                Presence::Reported { visits_left: ..=1, .. } => {
                    self.store.set_presence(slot, Presence::Unwatched);
                }
                Presence::Reported { freq, visits_left } => {
                    *visits_left -= 1;
                    outcome.hints.push(*freq);
                }
                Presence::Watched(watch) => {
                    if let Some((freq, _)) = watch.moves_to.take_if(|&mut (_, at)| at < now) {
                        let mut moved = *watch;
                        (moved.freq, moved.own_freq) = (freq, freq);
                        moved.forget_phase();
                        self.store.set_presence(slot, Presence::Watched(moved));
                        outcome.hints.push(freq);
                        continue;
                    }
                    let (reception, signal) = (&mut entry.reception, entry.record.signal_dbm());
                    let is_close = self.closely_watched.contains(&entry.bssid);
                    outcome.watched += 1;
                    outcome.expected_in_vain +=
                        watch.visited(visit, misses_count, reception, signal, is_close);
                    if watch.is_gone(reception, min_missed, is_close, now) {
                        outcome.gone.push(entry.bssid);
                    }
                    self.update_unconfirmed(slot, now);
                }
                Presence::Unwatched | Presence::Lost { .. } => {}
            }
        }
        self.update_census(visit.freq, usual);
        outcome.gone.sort_unstable();
        outcome
    }

    fn update_census(&mut self, freq: Frequency, usual: ReceptionPrior) {
        let revisit_at = self.watched_on(freq).map(|(_, watch)| watch.revisit_at).min();
        let sample = self.watched_on(freq).take(RECEPTION_SAMPLE).map(|(entry, _)| {
            usual.given(entry.record.signal_dbm(), entry.reception.came, entry.reception.due())
        });
        let receptions = ReceptionPrior::mean(sample);
        let signals = self.watched_on(freq).filter_map(|(entry, _)| entry.record.signal_dbm());
        let faint_share = ReceptionPrior::faint_share(signals.take(RECEPTION_SAMPLE));
        if let Some(channel) = self.store.by_channel.channels.get_mut(&freq) {
            channel.census = Census { revisit_at, receptions, faint_share, ..channel.census };
        }
    }

    fn watched_on(&self, freq: Frequency) -> impl Iterator<Item = (&Entry, &Watch)> {
        self.store.by_channel.slots(freq).filter_map(|slot| match self.store.entries.get(slot)? {
            entry @ Entry { presence: Presence::Watched(watch), .. } => Some((entry, watch)),
            _ => None,
        })
    }

    pub(super) fn update_unconfirmed(&mut self, slot: Slot, now: Moment) {
        if let Some(Entry { presence: Presence::Watched(watch), reception, .. }) =
            self.store.entries.get(slot)
            && !watch.is_unconfirmed
            && watch.should_be_unconfirmed(reception, now)
        {
            let unconfirmed = Presence::Watched(watch.unconfirmed());
            self.store.set_presence(slot, unconfirmed);
        }
    }

    /// Strikes out the misses on these channels, as the radio may have been at fault.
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
            if let Some(Entry { presence: Presence::Watched(watch), .. }) =
                self.store.entries.get_mut(slot)
            {
                watch.forget_phase();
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
    fn census(&self, freq: Frequency) -> Census {
        self.store.by_channel.channels.get(&freq).map(|channel| channel.census).unwrap_or_default()
    }

    fn count_with(&self, interval: Tu) -> usize {
        self.store.by_channel.intervals.get(&interval).copied().unwrap_or(0)
    }

    fn restored(&self) -> usize {
        self.store.restored
    }

    fn revisit_end(&self, freq: Frequency, start: Moment) -> Option<Moment> {
        let due = self.watched_on(freq).filter(|(_, watch)| watch.revisit_at <= start);
        due.filter_map(|(entry, watch)| watch.revisit_end(&entry.reception, start)).max()
    }
}
