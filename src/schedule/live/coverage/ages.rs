//! When each phase of one interval, on one channel, was last listened to.

use std::ops::Range;

use super::cycles::cycles;
use model::{Micros, Moment};

/// Beyond this, two neighbours are joined, and the younger is taken to be as old as the other.
const MAX_RANGES: usize = 32;

/// A map from phase to the last cycle in which it was covered. Cycle `n` starts at `n` periods.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ages {
    period: u64,
    /// In rising order; each starts where the last ended, and together they make a cycle.
    ranges: Vec<PhaseRange>,
    /// Of the cycle, over all phases.
    mean: f64,
    variance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct PhaseRange {
    end: u64,
    cycle: u64,
}

impl Ages {
    /// Counts every age from the cycle that holds `now`.
    pub fn new(Micros(period): Micros, now: Moment) -> Self {
        let cycle = now.0 / period;
        Self {
            period,
            ranges: vec![PhaseRange { end: period, cycle }],
            mean: cycle as f64,
            variance: 0.0,
        }
    }

    /// Notes that the beacons which start in `window` were listened for.
    pub fn renew(&mut self, window: Range<Moment>) {
        let last_round = window.start.0.max(window.end.0.saturating_sub(self.period))..window.end.0;
        for (cycle, phases) in cycles(last_round, self.period) {
            let renewed = self.cut(phases.start)..self.cut(phases.end);
            for range in &mut self.ranges[renewed] {
                range.cycle = range.cycle.max(cycle);
            }
        }
        self.ranges.dedup_by(|next, kept| {
            let is_same = next.cycle == kept.cycle;
            kept.end = if is_same { next.end } else { kept.end };
            is_same
        });
        while self.ranges.len() > MAX_RANGES {
            self.join_shortest_pair();
        }
        self.mean = self.average(|cycle| cycle);
        self.variance = self.average(|cycle| (cycle - self.mean).powi(2));
    }

    fn average(&self, of_cycle: impl Fn(f64) -> f64) -> f64 {
        let weighted = |(index, range): (usize, &PhaseRange)| {
            (range.end - self.start_of(index)) as f64 * of_cycle(range.cycle as f64)
        };
        self.ranges.iter().enumerate().map(weighted).sum::<f64>() / self.period as f64
    }

    /// About the mean square of the ages that a listener from `start` would meet in one cycle.
    pub fn mean_square(&self, start: Moment) -> f64 {
        let period = self.period as f64;
        (start.0 as f64 - self.mean * period).powi(2) + self.variance * period * period
    }

    /// Makes a range end at `phase`, and returns the index of the one that starts there.
    fn cut(&mut self, phase: u64) -> usize {
        if phase == 0 {
            return 0;
        }
        let index = self.ranges.partition_point(|range| range.end < phase);
        if self.ranges[index].end > phase {
            self.ranges.insert(index, PhaseRange { end: phase, ..self.ranges[index] });
        }
        index + 1
    }

    fn join_shortest_pair(&mut self) {
        let pair_length = |&index: &usize| self.ranges[index + 1].end - self.start_of(index);
        let index = (0..self.ranges.len() - 1).min_by_key(pair_length).unwrap_or(0);
        let gone = self.ranges.remove(index);
        self.ranges[index].cycle = self.ranges[index].cycle.min(gone.cycle);
    }

    fn start_of(&self, index: usize) -> u64 {
        index.checked_sub(1).map_or(0, |before| self.ranges[before].end)
    }

    /// When the phase that has waited longest was last covered.
    pub fn oldest(&self) -> Moment {
        let covered =
            |(index, range): (usize, &PhaseRange)| range.cycle * self.period + self.start_of(index);
        Moment(self.ranges.iter().enumerate().map(covered).min().unwrap_or(0))
    }

    /// One cycle from `start`, counted from `start`, with the age of each part when it comes.
    pub fn ahead(&self, start: Moment) -> impl Iterator<Item = (Range<u64>, Micros)> {
        let (cycle, phase) = (start.0 / self.period, start.0 % self.period);
        let this_cycle =
            self.ranges.iter().filter(move |range| range.end > phase).map(|range| (0, range));
        let next_cycle = self.ranges.iter().map(|range| (1, range));
        this_cycle.chain(next_cycle).scan(0, move |reached, (later, range)| {
            let span = *reached..(later * self.period + range.end - phase).min(self.period);
            *reached = span.end;
            let age = Micros((cycle + later).saturating_sub(range.cycle) * self.period);
            (!span.is_empty()).then_some((span, age))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phase_is_as_old_as_its_latest_cover() {
        let mut ages = Ages::new(Micros(100), Moment(0));
        ages.renew(Moment(590)..Moment(620));
        ages.renew(Moment(310)..Moment(340));
        let ahead: Vec<_> = ages.ahead(Moment(1050)).map(|(span, age)| (span, age.0)).collect();
        let expected =
            [(0..40, 1000), (40..50, 500), (50..70, 500), (70..90, 800), (90..100, 1100)];
        assert_eq!(ahead, expected);
        assert_eq!(ages.oldest(), Moment(40));
    }

    #[test]
    fn a_full_map_errs_on_the_old_side() {
        let mut ages = Ages::new(Micros(1000), Moment(0));
        for cycle in 1..500 {
            ages.renew(Moment(cycle * 1002)..Moment(cycle * 1002 + 1));
        }
        assert!(ages.ranges.len() <= MAX_RANGES);
        let parts = ages.ahead(Moment(900_000));
        let renewed = parts.filter(|(_, age)| age.0 < 900_000).flat_map(|(span, _)| span);
        assert!(renewed.into_iter().all(|phase| phase % 2 == 0));
    }
}
