//! When each phase of one interval, on one channel, last had a listener.

use std::ops::Range;

use super::laps;
use crate::units::{Micros, Moment};

/// Beyond this, two neighbours are joined, and the younger is taken to be as old as the other.
const MAX_ARCS: usize = 32;

/// A map from phase to the last lap in which it was covered. Lap `n` starts at `n` periods.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ages {
    period: u64,
    /// In rising order; each starts where the last ended, and together they make a lap.
    arcs: Vec<Arc>,
    /// Of the lap, over all phases.
    mean: f64,
    variance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Arc {
    end: u64,
    lap: u64,
}

impl Ages {
    /// Counts every age from the lap that holds `now`.
    pub fn new(Micros(period): Micros, now: Moment) -> Self {
        let lap = now.0 / period;
        Self { period, arcs: vec![Arc { end: period, lap }], mean: lap as f64, variance: 0.0 }
    }

    /// Notes that the beacons which start in `window` had a listener.
    pub fn renew(&mut self, window: Range<Moment>) {
        let last_round = window.start.0.max(window.end.0.saturating_sub(self.period))..window.end.0;
        for (lap, phases) in laps(last_round, self.period) {
            let renewed = self.cut(phases.start)..self.cut(phases.end);
            for arc in &mut self.arcs[renewed] {
                arc.lap = arc.lap.max(lap);
            }
        }
        self.arcs.dedup_by(|next, kept| {
            let is_same = next.lap == kept.lap;
            kept.end = if is_same { next.end } else { kept.end };
            is_same
        });
        while self.arcs.len() > MAX_ARCS {
            self.join_shortest_pair();
        }
        self.mean = self.average(|lap| lap);
        self.variance = self.average(|lap| (lap - self.mean).powi(2));
    }

    fn average(&self, of_lap: impl Fn(f64) -> f64) -> f64 {
        let weighted = |(index, arc): (usize, &Arc)| {
            (arc.end - self.start_of(index)) as f64 * of_lap(arc.lap as f64)
        };
        self.arcs.iter().enumerate().map(weighted).sum::<f64>() / self.period as f64
    }

    /// About the mean square of the ages that a listener from `start` would meet in one lap.
    pub fn mean_square(&self, start: Moment) -> f64 {
        let period = self.period as f64;
        (start.0 as f64 - self.mean * period).powi(2) + self.variance * period * period
    }

    /// Makes an arc end at `phase`, and returns the index of the one that starts there.
    fn cut(&mut self, phase: u64) -> usize {
        if phase == 0 {
            return 0;
        }
        let index = self.arcs.partition_point(|arc| arc.end < phase);
        if self.arcs[index].end > phase {
            self.arcs.insert(index, Arc { end: phase, ..self.arcs[index] });
        }
        index + 1
    }

    fn join_shortest_pair(&mut self) {
        let pair_length = |&index: &usize| self.arcs[index + 1].end - self.start_of(index);
        let index = (0..self.arcs.len() - 1).min_by_key(pair_length).unwrap_or(0);
        let gone = self.arcs.remove(index);
        self.arcs[index].lap = self.arcs[index].lap.min(gone.lap);
    }

    fn start_of(&self, index: usize) -> u64 {
        index.checked_sub(1).map_or(0, |before| self.arcs[before].end)
    }

    /// When the phase that has waited longest was last covered.
    pub fn oldest(&self) -> Moment {
        let covered = |(index, arc): (usize, &Arc)| arc.lap * self.period + self.start_of(index);
        Moment(self.arcs.iter().enumerate().map(covered).min().unwrap_or(0))
    }

    /// One lap from `start`, counted from `start`, with the age of each part when it comes.
    pub fn ahead(&self, start: Moment) -> impl Iterator<Item = (Range<u64>, Micros)> {
        let (lap, phase) = (start.0 / self.period, start.0 % self.period);
        let this_lap = self.arcs.iter().filter(move |arc| arc.end > phase).map(|arc| (0, arc));
        let next_lap = self.arcs.iter().map(|arc| (1, arc));
        this_lap.chain(next_lap).scan(0, move |reached, (later, arc)| {
            let span = *reached..(later * self.period + arc.end - phase).min(self.period);
            *reached = span.end;
            let age = Micros((lap + later).saturating_sub(arc.lap) * self.period);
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
        for lap in 1..500 {
            ages.renew(Moment(lap * 1002)..Moment(lap * 1002 + 1));
        }
        assert!(ages.arcs.len() <= MAX_ARCS);
        let parts = ages.ahead(Moment(900_000));
        let renewed = parts.filter(|(_, age)| age.0 < 900_000).flat_map(|(span, _)| span);
        assert!(renewed.into_iter().all(|phase| phase % 2 == 0));
    }
}
