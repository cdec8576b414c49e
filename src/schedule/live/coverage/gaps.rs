//! The phases of one interval, on one channel, that a sweep has still to listen to.

use std::ops::Range;

use super::cycles::cycles;
use model::{Micros, Moment};

/// A set of phases. A beacon at time `t` has the phase `t` modulo the period.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gaps {
    period: u64,
    /// In rising order, and no two touch.
    open: Vec<Range<u64>>,
    /// The sum of their lengths.
    length: u64,
}

impl Gaps {
    /// Every phase.
    pub fn all(Micros(period): Micros) -> Self {
        Self { period, open: std::iter::once(0..period).collect(), length: period }
    }

    /// No phase.
    pub fn none(Micros(period): Micros) -> Self {
        Self { period, open: Vec::new(), length: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The sum of the gaps' lengths, and their number, if a window were taken out.
    pub fn left_after(&self, start: Moment, Micros(length): Micros) -> (Micros, usize) {
        let is_open = |phase: u64| {
            let gap = self.open.get(self.open.partition_point(|gap| gap.end <= phase));
            gap.is_some_and(|gap| gap.start <= phase)
        };
        // A gap that wraps around the end of the period is stored as two, and counts as one.
        let wraps = matches!(&self.open[..], [a, .., z] if a.start == 0 && z.end == self.period);
        let (mut open, mut count) = (self.length, self.open.len() - usize::from(wraps));
        if length == 0 {
            return (Micros(open), count);
        }
        let phase = start.0 % self.period;
        let before = phase.checked_sub(1).unwrap_or(self.period - 1);
        count += usize::from(open < self.period && is_open(before) && is_open(phase));
        for gap in self.ahead(start).take_while(|gap| gap.start < length) {
            open -= gap.end.min(length) - gap.start;
            count -= usize::from(gap.end <= length);
        }
        (Micros(open), count)
    }

    /// The share of all phases, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.length as f64 / self.period as f64
    }

    /// Takes out the phases of the beacons that start in `window`, and tells when each was met.
    pub fn close(&mut self, window: Range<Moment>, mut met: impl FnMut(Range<Moment>)) {
        let first_round = window.start.0..window.end.0.min(window.start.0 + self.period);
        for (cycle, phases) in cycles(first_round, self.period) {
            let first = self.open.partition_point(|gap| gap.end <= phases.start);
            let count = self.open[first..].partition_point(|gap| gap.start < phases.end);
            let touched = &self.open[first..first + count];
            let (Some(head), Some(tail)) = (touched.first(), touched.last()) else { continue };
            let left_over = [head.start..phases.start, phases.end..tail.end];
            for gap in touched {
                let (from, to) = (gap.start.max(phases.start), gap.end.min(phases.end));
                self.length -= to - from;
                met(Moment(cycle * self.period + from)..Moment(cycle * self.period + to));
            }
            let left_over = left_over.into_iter().filter(|gap| !gap.is_empty());
            self.open.splice(first..first + count, left_over);
        }
    }

    /// Puts back the phases of the beacons that start in `window`.
    pub fn reopen(&mut self, window: Range<Moment>) {
        let first_round = window.start.0..window.end.0.min(window.start.0 + self.period);
        self.open.extend(cycles(first_round, self.period).map(|(_, phases)| phases));
        self.open.sort_unstable_by_key(|gap| gap.start);
        self.open.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            kept.end = if touches { kept.end.max(next.end) } else { kept.end };
            touches
        });
        self.length = self.open.iter().map(|gap| gap.end - gap.start).sum();
    }

    /// Makes each gap longer by `margin` at both ends.
    pub fn widen(&mut self, Micros(margin): Micros) {
        if self.is_empty() {
            return;
        }
        // What is left covered is the space between two gaps, less a margin at each end.
        let next_starts = (self.open.iter().skip(1).map(|gap| gap.start))
            .chain([self.open[0].start + self.period]);
        let mut widened = Self::all(Micros(self.period));
        for (gap, next_start) in self.open.iter().zip(next_starts) {
            widened.close(Moment(gap.end + margin)..Moment(next_start) - Micros(margin), drop);
        }
        *self = widened;
    }

    /// The gaps in the order that a listener from `start` meets them, counted from `start`.
    /// A gap that is under way at `start` comes in two parts, the first and the last.
    pub fn ahead(&self, start: Moment) -> impl Iterator<Item = Range<u64>> {
        let (period, phase) = (self.period, start.0 % self.period);
        let this_cycle = &self.open[self.open.partition_point(|gap| gap.end <= phase)..];
        let next_cycle = self.open.iter().take_while(move |gap| gap.start < phase);
        let mut parts = (this_cycle.iter().map(move |gap| gap.start.max(phase)..gap.end))
            .chain(next_cycle.map(move |gap| period + gap.start..period + gap.end.min(phase)))
            .peekable();
        std::iter::from_fn(move || {
            let part = parts.next()?;
            let end =
                parts.next_if(|next| next.start == part.end).map_or(part.end, |next| next.end);
            Some(part.start - phase..end - phase)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(windows: &[(u64, u64)]) -> Gaps {
        let mut gaps = Gaps::all(Micros(100));
        for &(from, to) in windows {
            gaps.close(Moment(from)..Moment(to), drop);
        }
        gaps
    }

    #[test]
    fn each_phase_is_met_once_and_at_its_first_chance() {
        let mut gaps = after(&[(10, 30)]);
        let mut met = Vec::new();
        gaps.close(Moment(190)..Moment(900), |span| met.push((span.start.0, span.end.0)));
        assert_eq!(met, [(190, 200), (200, 210), (230, 290)]);
        assert!(gaps.is_empty());
    }

    #[test]
    fn reopened_phases_wrap_around_and_merge() {
        let mut gaps = after(&[(0, 40), (50, 100)]);
        gaps.reopen(Moment(190)..Moment(245));
        assert_eq!((&gaps.open[..], gaps.share()), (&[0..50, 90..100][..], 0.6));
    }

    #[test]
    fn widened_gaps_wrap_around_and_merge() {
        let mut gaps = after(&[(2, 40), (50, 55), (60, 100)]);
        gaps.widen(Micros(3));
        assert_eq!(gaps.open, [0..5, 37..63, 97..100]);
    }

    #[test]
    fn a_gap_across_phase_zero_is_one_gap() {
        let gaps = after(&[(10, 30), (150, 180)]);
        assert_eq!(gaps.ahead(Moment(240)).collect::<Vec<_>>(), [0..10, 40..70, 90..100]);
        assert_eq!(gaps.share(), 0.5);
    }
}
