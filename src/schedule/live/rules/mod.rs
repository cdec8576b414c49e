//! The ways to pick a dwell. Each looks at a [`Field`], and none knows of the others.

pub(super) mod appointments;
pub(super) mod backlog;
pub(super) mod discover;
pub(super) mod finish;
pub(super) mod hints;
pub(super) mod patrol;
pub(super) mod playback;

use std::borrow::Cow;
use std::ops::Range;

use super::coverage::{Channel, Interval};
use crate::units::{Micros, Moment};

/// What lies before one radio when it next comes free.
pub(super) struct Field<'a> {
    pub intervals: &'a [Interval],
    /// One for each of its channels; of equals, the first is to win.
    pub prospects: Vec<Prospect<'a>>,
    pub free_at: Moment,
    /// What a visit usually costs beyond the time that it covers: a switch and the guard.
    pub visit_cost: Micros,
}

impl Field<'_> {
    /// The channels on which the sweep still has work.
    pub fn open(&self) -> impl Iterator<Item = &Prospect<'_>> {
        self.prospects.iter().filter(|prospect| prospect.channel.is_open())
    }
}

/// A channel that the radio could go to.
pub(super) struct Prospect<'a> {
    /// Its index in the coverage.
    pub index: usize,
    /// As it will be once all dwells in flight are done.
    pub channel: Cow<'a, Channel>,
    /// The share of all networks that is this radio's to find here.
    pub weight: f64,
    /// The earliest beacon that the radio could hear there.
    pub start: Moment,
    /// How much longer a dwell there takes than the time that it covers. Zero for staying on.
    pub overhead: Micros,
}

/// Listen on a channel for the beacons that start in a window.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pick {
    pub channel: usize,
    pub window: Range<Moment>,
}

impl Prospect<'_> {
    /// Whether a dwell there is in flight.
    fn is_booked(&self) -> bool {
        matches!(self.channel, Cow::Owned(_))
    }

    fn pick(&self, length: Micros) -> Pick {
        Pick { channel: self.index, window: self.start..self.start + length }
    }
}

/// What a dwell gains as it goes on: a sum of spans, each of which pays at its own rate.
#[derive(Default)]
struct Harvest {
    /// When the rate changes, counted from the dwell's start, and by how much.
    changes: Vec<(u64, f64)>,
}

/// What a dwell has gained by some time.
#[derive(Clone, Copy, Default, PartialEq)]
struct Crop {
    length: Micros,
    gain: f64,
    /// The sum, over that gain, of the time that it took to come.
    waiting: f64,
}

impl Harvest {
    fn add(&mut self, span: Range<u64>, rate: f64) {
        // Spans that touch share a change, which halves what there is to sort.
        let before = self.changes.pop_if(|(time, _)| *time == span.start);
        let rise = rate + before.map_or(0.0, |(_, change)| change);
        self.changes.extend([(span.start, rise), (span.end, -rate)]);
    }

    /// The crop wherever the rate falls, since no other end is worth a thought. Empties the
    /// harvest for its next use.
    fn crops(&mut self) -> impl Iterator<Item = Crop> {
        self.changes.sort_unstable_by_key(|(time, _)| *time);
        let (mut crop, mut rate) = (Crop::default(), 0.0_f64);
        let mut last_end = 0;
        self.changes.drain(..).filter_map(move |(time, change)| {
            let gain = rate * (time - crop.length.0) as f64;
            crop.waiting += gain * (time + crop.length.0) as f64 / 2.0;
            (crop.length, crop.gain) = (Micros(time), crop.gain + gain);
            rate += change;
            let is_end = change.is_sign_negative() && std::mem::replace(&mut last_end, time) < time;
            is_end.then_some(crop)
        })
    }
}

/// Holds some kind of errand to a share of the time, and lets it save up for a burst.
#[derive(Clone, Debug)]
pub(super) struct Ration {
    /// The errands may take one part in so many.
    parts: u64,
    burst: Micros,
    /// When all that was taken so far will have been earned.
    earned_at: Moment,
}

impl Ration {
    pub const fn new(parts: u64, burst: Micros) -> Self {
        Self { parts, burst, earned_at: Moment(0) }
    }

    pub fn allows(&self, now: Moment) -> bool {
        self.earned_at <= now + self.burst * self.parts
    }

    /// Charges for the time from `now` until a pick's window ends.
    pub fn charge(&mut self, now: Moment, pick: &Pick) {
        self.earned_at = self.earned_at.max(now) + (pick.window.end - now) * self.parts;
    }
}
