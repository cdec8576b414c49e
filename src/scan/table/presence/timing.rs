//! When a network's beacons are due. This is the only place that predicts them.

use std::ops::Range;

use model::{Micros, Moment};
use schedule::live::max_drift;

/// How far a beacon may usually lie from a whole number of periods after another that was late.
const USUAL_LATENESS: Micros = Micros(3 * Micros::TU.0);
/// So many beacons in step show that an announced interval is real.
const BEACONS_IN_STEP: u8 = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct BeaconTiming {
    period: Micros,
    /// When the latest beacon came.
    latest: Moment,
    /// Bit `n` is set if the beacon `n` periods before the latest came too.
    received: u64,
    /// How far off its recent beacons were. Some access points are late by tens of milliseconds.
    jitter: Micros,
    in_step: u8,
}

impl BeaconTiming {
    pub fn new(period: Micros, beacon: Moment) -> Self {
        Self { period, latest: beacon, received: 1, jitter: Micros::ZERO, in_step: 1 }
    }

    pub fn add(&mut self, beacon: Moment) {
        let gap = beacon - self.latest;
        let periods = (gap + self.period / 2).0 / self.period.0;
        // Another radio's copy of the same beacon.
        if periods == 0 {
            return;
        }
        let off = Micros(gap.0.abs_diff(periods * self.period.0)) - max_drift(gap) * 2;
        self.in_step = if off <= USUAL_LATENESS { self.in_step.saturating_add(1) } else { 1 };
        self.jitter = off.max(self.jitter - self.jitter / 8);
        self.received = self.received.unbounded_shl(periods.min(64) as u32) | 1;
        self.latest = beacon;
    }

    pub fn is_interval_confirmed(&self) -> bool {
        self.in_step >= BEACONS_IN_STEP
    }

    /// How far from its due time a beacon around `time` may be. Both clocks may drift.
    fn tolerance(&self, time: Moment) -> Micros {
        (USUAL_LATENESS.max(self.jitter) + max_drift(time - self.latest) * 2).min(self.period / 2)
    }

    /// How many beacons are due in a window. Each is spread evenly over its tolerance.
    pub fn due_in(&self, window: &Range<Moment>) -> f64 {
        let (period, spread) = (self.period.0 as f64, 2.0 * self.tolerance(window.end).0 as f64);
        let due_by = |time: Moment| {
            let since = time.0 as f64 - self.latest.0 as f64 + spread / 2.0;
            (since / period).floor() + (since.rem_euclid(period) / spread).min(1.0)
        };
        (due_by(window.end) - due_by(window.start)).max(0.0)
    }

    /// How many of them came.
    pub fn received_in(&self, window: &Range<Moment>) -> f64 {
        let beacons_since = |time: Moment| match self.latest.0.checked_sub(time.0) {
            Some(since) => (since / self.period.0 + 1).min(64) as u32,
            None => 0,
        };
        let since = |time| self.received & !u64::MAX.unbounded_shl(beacons_since(time));
        f64::from((since(window.start) & !since(window.end)).count_ones())
    }

    /// When the first beacon that surely starts after `time` may start.
    pub fn next_after(&self, time: Moment) -> Range<Moment> {
        let tolerance = self.tolerance(time + self.period);
        let periods = (time - self.latest + tolerance).0.div_ceil(self.period.0);
        let due = self.latest + self.period * periods;
        due - tolerance..due + tolerance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tu(count: u64) -> Moment {
        Moment(count * 1024)
    }

    fn timing(interval: u64, beacons: &[u64]) -> BeaconTiming {
        let mut timing = BeaconTiming::new(Micros::TU * interval, tu(beacons[0]));
        beacons[1..].iter().for_each(|&at| timing.add(tu(at)));
        timing
    }

    #[test]
    fn only_a_window_on_the_due_time_holds_a_beacon() {
        let due = |from, to| timing(1000, &[50]).due_in(&(tu(from)..tu(to)));
        assert_eq!([due(60, 1000), due(1040, 1060), due(1060, 2040)], [0.0, 1.0, 0.0]);
        assert_eq!(due(500, 3500), 3.0);
    }

    #[test]
    fn a_network_that_is_often_late_is_due_over_a_wider_window() {
        let (punctual, late) = (timing(100, &[0, 100, 200]), timing(100, &[0, 140, 200]));
        assert_eq!(punctual.due_in(&(tu(290)..tu(310))), 1.0);
        assert!(late.due_in(&(tu(290)..tu(310))) < 0.3);
        assert!(late.next_after(tu(210)).end > tu(335));
    }

    #[test]
    fn each_beacon_counts_once_and_in_its_own_window() {
        let timing = timing(100, &[50, 50, 150, 451, 550]);
        let received = |from, to| timing.received_in(&(tu(from)..tu(to)));
        assert_eq!([received(0, 600), received(100, 500), received(200, 400)], [4.0, 2.0, 0.0]);
        assert_eq!(received(560, 900), 0.0);
    }

    #[test]
    fn an_interval_is_confirmed_by_beacons_in_step_and_not_by_a_burst() {
        assert!(timing(96, &[0, 96, 961]).is_interval_confirmed());
        assert!(!timing(96, &[0, 1, 2, 3]).is_interval_confirmed());
        assert!(!timing(96, &[0, 100, 220, 350]).is_interval_confirmed());
    }
}
