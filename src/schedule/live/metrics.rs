//! How soon a list of dwells finds a network, in continuous time.
//!
//! A network has a channel, an interval and a uniformly random phase. Its beacon is heard when
//! one radio is on its channel from the beacon's start until a guard later.

use std::ops::Range;

use super::coverage::Gaps;
use super::rules::backlog::{Backlog, Job};
use crate::{Dwell, Scenario, WeightedList};
use model::{Frequency, Micros, Moment};

/// When the networks that are on the air from the start are first heard.
#[derive(Clone, Debug, PartialEq)]
pub struct Discovery {
    /// The mean over those that are heard at all, in microseconds.
    pub mean: f64,
    /// When the last is heard.
    pub makespan: Micros,
    /// The share that is never heard.
    pub missed: f64,
    /// Spans in which new phases pass, each with the share that it finds per microsecond.
    finds: Vec<(Range<Moment>, f64)>,
}

impl Discovery {
    pub fn of(scenario: &Scenario, dwells: &[Dwell]) -> Self {
        let (mut finds, mut missed) = (Vec::new(), 0.0);
        for (freq, channel_share) in shares(&scenario.channels) {
            let windows = windows(dwells, freq, scenario.guard);
            for (interval, interval_share) in shares(&scenario.intervals) {
                let (period, share) = (Micros::from(interval), channel_share * interval_share);
                let mut gaps = Gaps::all(period);
                for window in &windows {
                    gaps.close(window.clone(), |span| finds.push((span, share / period.0 as f64)));
                }
                missed += share * gaps.share();
            }
        }
        let (mut found, mut waited) = (0.0, 0.0);
        for (span, rate) in &finds {
            let share = rate * (span.end - span.start).0 as f64;
            found += share;
            waited += share * (span.start.0 + span.end.0) as f64 / 2.0;
        }
        let makespan = Micros(finds.iter().map(|(span, _)| span.end.0).max().unwrap_or(0));
        let mean = if finds.is_empty() { f64::INFINITY } else { waited / found };
        Self { mean, makespan, missed, finds }
    }

    /// The share of all networks that has been heard by then.
    pub fn share_by(&self, Micros(time): Micros) -> f64 {
        let passed = |span: &Range<Moment>| (span.end.min(Moment(time)) - span.start).0 as f64;
        self.finds.iter().map(|(span, rate)| rate * passed(span)).sum()
    }
}

/// A mean discovery time, in microseconds, that no plan can beat.
///
/// It lets each channel pay for one switch only, never pass a phase twice, and be left and taken
/// up again for free. What remains is a queue of jobs, best served in falling order of yield.
pub fn lower_bound(scenario: &Scenario) -> f64 {
    let intervals: Vec<_> = shares(&scenario.intervals)
        .map(|(interval, share)| (Micros::from(interval).0 as f64, share))
        .collect();
    let found_in = |time: f64| intervals.iter().map(|(b, q)| q * (time / b).min(1.0)).sum::<f64>();
    let overhead = (scenario.switch + scenario.guard).0 as f64;

    // The jobs of one channel are the sides of the concave hull of what it yields over time.
    let (mut hull, mut reached) = (Vec::new(), (0.0, 0.0));
    for &(period, _) in &intervals {
        let corner = (overhead + period, found_in(period));
        Job { length: corner.0 - reached.0, gain: corner.1 - reached.1 }.push_merged(&mut hull);
        reached = corner;
    }
    let jobs = shares(&scenario.channels)
        .flat_map(|(_, share)| hull.iter().map(move |job| Job { gain: share * job.gain, ..*job }));
    let mean = Backlog::new(jobs.collect()).cost();
    // However many radios there are, none does better than to stay on its channel.
    let parked = scenario.switch.0 as f64 + intervals.iter().map(|(b, q)| q * b / 2.0).sum::<f64>();
    parked.max(mean / scenario.radios as f64 - scenario.guard.0 as f64)
}

pub fn shares<T: Copy + Ord>(list: &WeightedList<T>) -> impl Iterator<Item = (T, f64)> {
    let total: f64 = list.iter().map(|(_, weight)| weight).sum();
    list.iter().map(move |(item, weight)| (item, weight / total))
}

/// When a beacon on `freq` may start and be heard: in rising order, and no two touch.
pub fn windows(dwells: &[Dwell], freq: Frequency, guard: Micros) -> Vec<Range<Moment>> {
    let mut here: Vec<_> = dwells.iter().filter(|dwell| dwell.freq_mhz == freq).collect();
    here.sort_by_key(|dwell| (dwell.radio, dwell.start_us));
    let unbroken = here.chunk_by(|a, b| a.radio == b.radio && a.end_us == b.start_us);
    let mut windows: Vec<_> = unbroken
        .map(|run| Moment(run[0].start_us.0)..Moment(run[run.len() - 1].end_us.0) - guard)
        .filter(|window| !window.is_empty())
        .collect();
    windows.sort_by_key(|window| window.start);
    windows.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    windows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scenario(channels: &str, intervals: &str) -> Scenario {
        Scenario::new(channels.parse().unwrap(), intervals.parse().unwrap())
    }

    fn dwells(spans: &[(u32, u64, u64)]) -> Vec<Dwell> {
        let dwell = |&(mhz, start, end)| Dwell {
            radio: 0,
            freq_mhz: Frequency(mhz),
            start_us: Micros::TU * start,
            end_us: Micros::TU * end,
        };
        spans.iter().map(dwell).collect()
    }

    fn assert_tu(micros: f64, expected: f64) {
        assert!((micros / 1024.0 - expected).abs() < 0.01, "{} TU", micros / 1024.0);
    }

    #[test]
    fn the_likelier_channel_first_meets_the_bound() {
        let scenario = scenario("1:3,6:1", "100");
        let found = Discovery::of(&scenario, &dwells(&[(2412, 0, 100), (2437, 100, 200)]));
        assert_tu(found.mean, 0.75 * 50.0 + 0.25 * 150.0);
        assert_tu(lower_bound(&scenario), 75.0);
        assert_eq!((found.makespan, found.missed), (Micros::TU * 200, 0.0));
        assert!((found.share_by(Micros::TU * 150) - 0.875).abs() < 1e-9);
    }

    #[test]
    fn spare_radios_bring_the_bound_no_lower_than_half_an_interval() {
        let crowded = Scenario { radios: 8, guard: Micros::TU * 20, ..scenario("1,6", "100") };
        assert_tu(lower_bound(&crowded), 50.0);
    }

    #[test]
    fn the_guard_is_paid_once_for_an_unbroken_stay() {
        let scenario = Scenario { guard: Micros::TU * 10, ..scenario("1", "100") };
        let missed = |spans| Discovery::of(&scenario, &dwells(spans)).missed;
        assert_eq!(missed(&[(2412, 0, 50), (2412, 50, 110)]), 0.0);
        assert_eq!(missed(&[(2412, 0, 50), (2412, 150, 210)]), 0.1);
    }
}
