//! The present networks by channel, so that a dwell concerns only its own.

use std::collections::{BTreeMap, BTreeSet};

use super::{Presence, Tracker};
use crate::table::entry::{Origin, TableEntry};
use crate::table::slots::Slot;
use model::{Frequency, Tu};
use schedule::live::ChannelStats;

#[derive(Debug, Default)]
pub(in crate::table) struct ChannelIndex {
    pub(super) channels: BTreeMap<Frequency, Channel>,
    /// How many watched networks announce each interval.
    pub(super) intervals: BTreeMap<Tu, usize>,
    pub(super) unconfirmed: usize,
}

#[derive(Debug, Default)]
pub(super) struct Channel {
    /// Those that are listened for here.
    pub slots: BTreeSet<Slot>,
    /// Counts those whose own channel this is, wherever they were heard.
    pub stats: ChannelStats,
}

impl ChannelIndex {
    pub fn add(&mut self, slot: Slot, entry: &TableEntry) {
        if let Some(freq) = entry.presence.freq() {
            self.channels.entry(freq).or_default().slots.insert(slot);
        }
        if let Presence::Tracked(tracker) = &entry.presence {
            let stats = &mut self.channels.entry(tracker.own_freq).or_default().stats;
            stats.networks += 1;
            stats.returning += usize::from(entry.origin == Origin::Restored);
            *self.intervals.entry(tracker.interval).or_default() += 1;
            self.unconfirmed += usize::from(tracker.is_unconfirmed);
            self.note_revisit(tracker);
        }
    }

    pub fn remove(&mut self, slot: Slot, entry: &TableEntry) {
        if let Some(freq) = entry.presence.freq() {
            self.change(freq, |channel| _ = channel.slots.remove(&slot));
        }
        if let Presence::Tracked(tracker) = &entry.presence {
            self.change(tracker.own_freq, |channel| {
                channel.stats.networks -= 1;
                channel.stats.returning -= usize::from(entry.origin == Origin::Restored);
            });
            if let Some(count @ 2..) = self.intervals.remove(&tracker.interval) {
                self.intervals.insert(tracker.interval, count - 1);
            }
            self.unconfirmed -= usize::from(tracker.is_unconfirmed);
        }
    }

    pub(super) fn note_revisit(&mut self, tracker: &Tracker) {
        if let Some(Channel { stats, .. }) = self.channels.get_mut(&tracker.freq) {
            let first =
                stats.revisit_at[tracker.priority as usize].get_or_insert(tracker.revisit_at);
            *first = tracker.revisit_at.min(*first);
        }
    }

    /// Drops a channel that the change leaves empty, so that forged frequencies do not pile up.
    fn change(&mut self, freq: Frequency, change: impl FnOnce(&mut Channel)) {
        let Some(channel) = self.channels.get_mut(&freq) else { return };
        change(channel);
        if channel.slots.is_empty() && channel.stats.networks == 0 {
            self.channels.remove(&freq);
        }
    }

    pub(super) fn slots(&self, freq: Frequency) -> impl Iterator<Item = Slot> {
        self.channels.get(&freq).into_iter().flat_map(|channel| channel.slots.iter().copied())
    }
}
