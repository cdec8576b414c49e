//! How soon a list of dwells finds networks on air that loses beacons.
//!
//! A network has a channel, an interval and a phase, as without loss, and also a reception, drawn
//! from its band's [`ReceptionPrior`]. Each of its beacons that falls into a dwell is heard with
//! that probability, independently of the others.

use std::ops::Range;

use serde::Serialize;

use crate::live::{ReceptionPrior, shares, windows};
use crate::{Dwell, Scenario};
use model::{Micros, Moment};

/// How many evenly spaced phases stand for all those of one channel and interval.
const PHASES: u64 = 64;
/// Later beacons of a network are left out. Even the weakest has been heard by then.
const MAX_BEACONS: usize = 1_000;
/// Discovery times are rounded up to one of this many steps.
const STEPS: u64 = 1 << 17;

/// When a share of the networks has been found; `None` if that is not within the time simulated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct WithLoss {
    pub p50_us: Option<Micros>,
    pub p80_us: Option<Micros>,
    pub p90_us: Option<Micros>,
    /// The share found in the whole time.
    pub found: f64,
}

impl WithLoss {
    /// Measures the first `length` of the dwells.
    pub fn of(scenario: &Scenario, dwells: &[Dwell], length: Micros) -> Self {
        let step = Micros(length.0.div_ceil(STEPS).max(1));
        let mut found_in_step = vec![0.0; length.0.div_ceil(step.0) as usize];
        for (freq, channel_share) in shares(&scenario.channels) {
            let windows = windows(dwells, freq, scenario.guard);
            let first_heard = first_heard(ReceptionPrior::of(freq.band()).classes());
            for (interval, interval_share) in shares(&scenario.intervals) {
                let Micros(period) = interval.into();
                let share = channel_share * interval_share / PHASES as f64;
                for phase in (0..PHASES).map(|index| period * (2 * index + 1) / (2 * PHASES)) {
                    let times = beacons_in(&windows, period, phase).take_while(|&at| at < length.0);
                    for (time, chance) in times.zip(&first_heard) {
                        found_in_step[(time / step.0) as usize] += share * chance;
                    }
                }
            }
        }

        let time_to = |share: f64| {
            let mut found = 0.0;
            let steps = found_in_step.iter().position(|new| {
                found += new;
                found >= share
            })?;
            Some(step * (steps as u64 + 1))
        };
        let found = (found_in_step.iter().sum::<f64>() * 1e6).round() / 1e6;
        Self { p50_us: time_to(0.5), p80_us: time_to(0.8), p90_us: time_to(0.9), found }
    }
}

/// For each beacon that is listened for, the probability that it is the first one heard.
/// `classes` has each reception with its share of the networks.
fn first_heard(classes: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut chances = vec![0.0; MAX_BEACONS];
    for (reception, mut unheard) in classes {
        for chance in &mut chances {
            *chance += unheard * reception;
            unheard *= 1.0 - reception;
        }
    }
    chances
}

/// The times `phase + n * period` that lie in the windows, in microseconds.
fn beacons_in(windows: &[Range<Moment>], period: u64, phase: u64) -> impl Iterator<Item = u64> {
    windows.iter().flat_map(move |window| {
        let first = phase + window.start.0.saturating_sub(phase).next_multiple_of(period);
        (first..window.end.0).step_by(period as usize)
    })
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;
    use crate::plan::hopper;

    const LENGTH: Micros = Micros::from_secs(60);

    /// Draws one network, and follows its beacons through the dwells until one is heard.
    fn draw_discovery(scenario: &Scenario, dwells: &[Dwell], random: &mut Pcg64Mcg) -> Micros {
        fn draw<T: Copy>(items: impl Iterator<Item = (T, f64)>, random: &mut Pcg64Mcg) -> T {
            items.collect::<Vec<_>>().choose_weighted(random, |item| item.1).unwrap().0
        }
        let freq = draw(scenario.channels.iter(), random);
        let Micros(period) = draw(scenario.intervals.iter(), random).into();
        let reception = draw(ReceptionPrior::of(freq.band()).classes(), random);
        let listens = |time| {
            let dwell =
                dwells.get(dwells.partition_point(|dwell| dwell.end_us < time + scenario.guard));
            dwell.is_some_and(|dwell| dwell.freq_mhz == freq && dwell.start_us <= time)
        };
        let mut beacons = (random.random_range(0..period)..LENGTH.0).step_by(period as usize);
        let heard = beacons.find(|&time| listens(Micros(time)) && random.random_bool(reception));
        Micros(heard.unwrap_or(u64::MAX))
    }

    #[test]
    fn the_figures_are_those_of_networks_drawn_at_random() {
        let ideal = Scenario::new("1:3,6,36:2".parse().unwrap(), "100:4,250".parse().unwrap());
        let scenario = Scenario { switch: Micros(20_000), guard: Micros(10_000), ..ideal };
        let dwells = hopper::schedule_for(&scenario, Micros::from_millis(70), LENGTH);
        let figures = WithLoss::of(&scenario, &dwells, LENGTH);

        let mut random = Pcg64Mcg::seed_from_u64(1);
        let times: Vec<_> =
            (0..20_000).map(|_| draw_discovery(&scenario, &dwells, &mut random)).collect();
        for (time, share) in [
            (figures.p50_us.unwrap(), 0.5),
            (figures.p80_us.unwrap(), 0.8),
            (figures.p90_us.unwrap(), 0.9),
            (LENGTH, figures.found),
        ] {
            let drawn = times.iter().filter(|&&at| at <= time).count() as f64 / times.len() as f64;
            assert!((drawn - share).abs() < 0.015, "{drawn} by {time}, where {share} is stated");
        }
    }

    #[test]
    fn a_share_that_is_not_reached_has_no_time() {
        let scenario = Scenario::new("1,6:2".parse().unwrap(), "100".parse().unwrap());
        let freq_mhz = model::Frequency(2437);
        let only_on_6 = [Dwell { radio: 0, freq_mhz, start_us: Micros::ZERO, end_us: LENGTH * 9 }];
        let figures = WithLoss::of(&scenario, &only_on_6, LENGTH);
        assert!(figures.p50_us.is_some() && figures.p80_us.is_none(), "{figures:?}");
        assert!((0.6..2.0 / 3.0).contains(&figures.found), "{figures:?}");
    }
}
