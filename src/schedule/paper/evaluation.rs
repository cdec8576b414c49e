//! The paper's evaluation: strategies against the optimum, on random sets of intervals.

use std::time::Duration;

use rayon::prelude::*;
use serde::Serialize;

use super::genopt::{self, Problem, SubsetBounds};
use super::{Family, IntervalSet, ScheduleError, SlotMetrics, samples, schedule};
use crate::Strategy;

/// The strategies that the paper evaluates.
pub const STRATEGIES: [Strategy; 7] = [
    Strategy::Genopt,
    Strategy::GreedyDtrSwt,
    Strategy::ChanTrain,
    Strategy::GreedyDtr,
    Strategy::GreedyRnd,
    Strategy::GreedyRndSwt,
    Strategy::Psv,
];
/// The most sets that both samples can supply for one point.
pub const MAX_SETS: usize = samples::F1_SETS;

#[derive(Clone, Copy, Debug)]
pub struct Evaluation {
    /// For each point; at least 3.
    pub sets: usize,
    pub seed: u64,
    /// GENOPT's, for each set.
    pub time_limit: Duration,
}

/// One strategy at one point. Each metric is a mean of ratios, with half its 95% interval.
#[derive(Clone, Debug, Serialize)]
pub struct Outcome {
    pub family: Family,
    pub channels: usize,
    pub strategy: Strategy,
    pub sets: usize,
    /// The sets whose optimum was proved. For the others the bound may lie below the optimum.
    pub sets_solved: usize,
    /// Over the proved lower bound, so at least the ratio to the optimum.
    pub emdt: f64,
    pub emdt_ci95: f64,
    /// Over GENOPT's best schedule, so at most the ratio to the optimum.
    pub emdt_over_best: f64,
    pub emdt_over_best_ci95: f64,
    /// Over max(B)|C|.
    pub makespan: f64,
    pub makespan_ci95: f64,
    /// Over max(B)|C|.
    pub active_slots: f64,
    pub active_slots_ci95: f64,
    /// Over |C| - 1.
    pub switches: f64,
    pub switches_ci95: f64,
}

/// Every strategy on one set.
struct Trial {
    is_solved: bool,
    /// For each of [`STRATEGIES`], the ratios in the order of [`Outcome`].
    ratios: Vec<[f64; 5]>,
}

impl Evaluation {
    /// One outcome for each strategy, on two or more channels, from the F1 or else the F2 sample.
    pub fn point(
        &self,
        family: Family,
        channels: usize,
        set_done: impl Fn() + Sync,
    ) -> Result<Vec<Outcome>, ScheduleError> {
        let draw = if family == Family::F1 { samples::draw_f1 } else { samples::draw_f2 };
        let seed = self.seed.wrapping_mul(1 << 16).wrapping_add(channels as u64);
        let bounds = SubsetBounds::default();
        let trials: Vec<Trial> = draw(self.sets, seed)
            .par_iter()
            .enumerate()
            .map(|(n, set)| self.trial(set, channels, &bounds, seed ^ (n as u64) << 40))
            .inspect(|_| set_done())
            .collect::<Result<_, _>>()?;

        let outcomes = STRATEGIES.into_iter().enumerate().map(|(n, strategy)| {
            let [emdt, over_best, makespan, active, switches] = std::array::from_fn(|metric| {
                mean_and_margin(trials.iter().map(|trial| trial.ratios[n][metric]))
            });
            Outcome {
                family,
                channels,
                strategy,
                sets: trials.len(),
                sets_solved: trials.iter().filter(|trial| trial.is_solved).count(),
                emdt: emdt.0,
                emdt_ci95: emdt.1,
                emdt_over_best: over_best.0,
                emdt_over_best_ci95: over_best.1,
                makespan: makespan.0,
                makespan_ci95: makespan.1,
                active_slots: active.0,
                active_slots_ci95: active.1,
                switches: switches.0,
                switches_ci95: switches.1,
            }
        });
        Ok(outcomes.collect())
    }

    fn trial(
        &self,
        intervals: &IntervalSet,
        channels: usize,
        bounds: &SubsetBounds,
        seed: u64,
    ) -> Result<Trial, ScheduleError> {
        let problem = Problem { intervals, channels, max_makespan: None };
        let best = genopt::estimate(problem, bounds, self.time_limit, seed)?;
        let least_slots = intervals.least_makespan(channels) as f64;
        let ratios = STRATEGIES.into_iter().map(|strategy| {
            let metrics = match strategy {
                Strategy::Genopt => best.metrics,
                _ => SlotMetrics::of_complete(
                    &schedule(strategy, intervals, channels, seed, self.time_limit)?,
                    intervals,
                    channels,
                ),
            };
            Ok([
                metrics.emdt / intervals.emdt_with(best.least_waste, channels),
                metrics.emdt / best.metrics.emdt,
                metrics.makespan as f64 / least_slots,
                metrics.active as f64 / least_slots,
                metrics.switches as f64 / (channels - 1) as f64,
            ])
        });
        Ok(Trial { is_solved: best.is_optimal(), ratios: ratios.collect::<Result<_, _>>()? })
    }
}

/// The mean and half its 95% confidence interval, to five decimals.
fn mean_and_margin(values: impl ExactSizeIterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.clone().sum::<f64>() / count;
    let variance = values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    // Student's t as a series in the degrees of freedom: within 1% from two of them on.
    let series = [1.5895, 2.5558, 2.8225, 2.3723, 1.96];
    let student = series.into_iter().fold(0.0, |sum, term| sum / (count - 1.0) + term);
    let rounded = |value: f64| (value * 1e5).round() / 1e5;
    (rounded(mean), rounded(student * (variance / count).sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_margin_follows_the_tables_of_students_t() {
        let (mean, margin) = mean_and_margin((1..11).map(f64::from));
        assert_eq!(mean, 5.5);
        assert!((margin - 2.262 * 3.02765 / 10f64.sqrt()).abs() < 1e-3, "{margin}");
    }
}
