//! What a dwell gains over its length.

use std::ops::Range;

use model::Micros;

/// What a dwell gains as it goes on: a sum of spans, each of which gains at its own rate.
#[derive(Default)]
pub struct GainCurve {
    /// When the rate changes, counted from the dwell's start, and by how much.
    changes: Vec<(u64, f64)>,
}

/// What a dwell has gained by some time.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Gain {
    pub length: Micros,
    pub amount: f64,
    /// The sum of each part of that amount times how long into the dwell it came.
    pub waiting: f64,
}

impl GainCurve {
    pub fn add(&mut self, span: Range<u64>, rate: f64) {
        // Spans that touch share a change, which halves what there is to sort.
        let before = self.changes.pop_if(|(time, _)| *time == span.start);
        let rise = rate + before.map_or(0.0, |(_, change)| change);
        self.changes.extend([(span.start, rise), (span.end, -rate)]);
    }

    /// The gain at each time that the rate falls, as only those can be the best end for a dwell.
    /// Empties the curve for its next use.
    pub fn peaks(&mut self) -> impl Iterator<Item = Gain> {
        self.changes.sort_unstable_by_key(|(time, _)| *time);
        let (mut gain, mut rate) = (Gain::default(), 0.0_f64);
        let mut last_end = 0;
        self.changes.drain(..).filter_map(move |(time, change)| {
            let more = rate * (time - gain.length.0) as f64;
            gain.waiting += more * (time + gain.length.0) as f64 / 2.0;
            (gain.length, gain.amount) = (Micros(time), gain.amount + more);
            rate += change;
            let is_end = change.is_sign_negative() && std::mem::replace(&mut last_end, time) < time;
            is_end.then_some(gain)
        })
    }
}
