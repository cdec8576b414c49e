//! The fixed-dwell channel hopping of other scanners, as a schedule to compare with.
//!
//! When a round of the channels lasts nearly a multiple of a beacon interval, a hopper listens to
//! the same phases again and again. Whether it does depends on the last millisecond of its dwell
//! and switch, which nobody knows of a real one. So each hopper is tried with several dwells near
//! its nominal one, and the median stands for it.

use rayon::prelude::*;

use crate::live::Discovery;
use crate::{Dwell, Scenario};
use model::Micros;

/// Nominal dwells in milliseconds, and whose default each is.
pub(super) const HOPPERS: [(u64, &str); 3] =
    [(111, "the kernel's scan"), (200, "Kismet"), (250, "airodump-ng")];

/// How many dwells are tried; odd, so that one is the median.
const TRIALS: usize = 15;
/// How far they are from the nominal dwell at most, as a share of it.
const SPREAD: f64 = 0.03;
/// A hopper has no natural end. It gets this many rounds of the channels, plus enough rounds to
/// listen for ten of the longest intervals on each.
const MIN_ROUNDS: u64 = 200;
/// The time to measure a hopper grows with the square of its rounds.
const MAX_ROUNDS: u64 = 25_000;
const MAX_HOPS: u64 = 4_000_000;

/// The dwell, of those tried near `nominal`, whose mean discovery time is the median.
pub(super) fn typical_dwell(scenario: &Scenario, nominal: Micros) -> Micros {
    let with_mean = |dwell| (mean_discovery(scenario, dwell), dwell);
    let mut trials: Vec<_> = nearby_dwells(nominal).into_par_iter().map(with_mean).collect();
    trials.sort_by(|a, b| a.0.total_cmp(&b.0));
    trials[TRIALS / 2].1
}

/// Spaced by the golden ratio. With even spacing, the step from one trial's round to the next could
/// itself be a multiple of an interval, and all trials would be in step with it together.
fn nearby_dwells(Micros(nominal): Micros) -> [Micros; TRIALS] {
    std::array::from_fn(|trial| {
        let position = (0.5 + trial as f64 * std::f64::consts::GOLDEN_RATIO).fract();
        let factor = 1.0 + SPREAD * (2.0 * position - 1.0);
        Micros((nominal as f64 * factor).round() as u64)
    })
}

/// A network that is never heard counts as heard at the end, so that missing it does not lower the mean.
fn mean_discovery(scenario: &Scenario, dwell: Micros) -> f64 {
    let dwells = schedule(scenario, dwell);
    let end = dwells.iter().map(|dwell| dwell.end_us).max().unwrap_or_default().0 as f64;
    let Discovery { mean, missed, .. } = Discovery::of(scenario, &dwells);
    mean.min(end) * (1.0 - missed) + end * missed
}

/// Enough rounds to find all that a hopper finds without loss.
pub(super) fn schedule(scenario: &Scenario, dwell: Micros) -> Vec<Dwell> {
    let longest = scenario.intervals.items().map(Micros::from).max().unwrap_or_default();
    let max_rounds = MAX_ROUNDS.min(MAX_HOPS / scenario.channels.items().len() as u64);
    let rounds = max_rounds.min(MIN_ROUNDS + 10 * longest.0 / dwell.0);
    hop(scenario, dwell, |_| rounds)
}

/// Enough rounds to last for `length`.
pub(super) fn schedule_for(scenario: &Scenario, dwell: Micros, length: Micros) -> Vec<Dwell> {
    hop(scenario, dwell, |channels| length.0.div_ceil(dwell.0 * channels))
}

/// In rising order of frequency, with the channels divided among the radios. `rounds` is given a
/// radio's number of channels.
fn hop(scenario: &Scenario, dwell: Micros, rounds: impl Fn(u64) -> u64) -> Vec<Dwell> {
    let step = scenario.switch + dwell;
    let mut dwells = Vec::new();
    for radio in 0..scenario.radios {
        let own = scenario.channels.items().skip(radio).step_by(scenario.radios);
        // With a single channel there is nowhere to hop to.
        let (visits, dwell) = match own.len() as u64 {
            0 => continue,
            1 => (1, dwell * rounds(1)),
            count => (count * rounds(count), dwell),
        };
        dwells.extend((0..visits).zip(own.cycle()).map(|(visit, freq_mhz)| {
            let start_us = step * visit + scenario.switch;
            Dwell { radio, freq_mhz, start_us, end_us: start_us + dwell }
        }));
    }
    dwells
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOMINAL: Micros = Micros::from_millis(200);

    fn scenario(switch_us: u64) -> Scenario {
        let ideal = Scenario::new("1,6,11,13".parse().unwrap(), "400".parse().unwrap());
        Scenario { switch: Micros(switch_us), ..ideal }
    }

    #[test]
    fn a_dwell_that_is_in_step_with_an_interval_does_not_stand_for_the_hopper() {
        // Four dwells of 200 ms and their switches last exactly two intervals.
        let scenario = scenario(4800);
        let missed = |dwell| Discovery::of(&scenario, &schedule(&scenario, dwell)).missed;
        assert!((missed(NOMINAL) - (1.0 - 200.0 / 409.6)).abs() < 1e-9);
        assert_eq!(missed(typical_dwell(&scenario, NOMINAL)), 0.0);
    }

    #[test]
    fn the_typical_mean_is_near_the_median_of_all_nearby_dwells() {
        for switch_us in [4_800, 10_000, 60_000, 107_200] {
            let scenario = scenario(switch_us);
            let mean = |dwell| mean_discovery(&scenario, dwell);
            let mut all: Vec<_> = (194_000..=206_000).step_by(100).map(Micros).map(mean).collect();
            all.sort_by(f64::total_cmp);
            let middle = all[all.len() * 2 / 5]..=all[all.len() * 3 / 5];
            let typical = mean(typical_dwell(&scenario, NOMINAL));
            assert!(middle.contains(&typical), "{typical} is outside {middle:?} at {switch_us}");
        }
    }
}
