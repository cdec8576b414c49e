//! Runs a strategy on a scenario, whether it works in slots or in continuous time.

use super::error::Cause;
use super::options::PlanOptions;
use super::proofs::{Guarantees, SolverReport};
use crate::paper::{IntervalSet, SlotMetrics, SlotSchedule, genopt};
use crate::{Dwell, Scenario, Strategy, live, paper};
use model::Micros;

const MAX_RADIOS: u64 = 64;
const MAX_DELAY: Micros = Micros::from_secs(10);
const MAX_LENGTH: Micros = Micros::from_secs(3600);

/// The planners count intervals in TU. For another slot they run on a time scale in which a slot
/// lasts one TU, and the results are converted back.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timescale {
    slot: Micros,
}

impl Timescale {
    /// Checks the ranges, and converts the scenario to the planners' time scale.
    pub fn of(scenario: &Scenario, options: &PlanOptions) -> Result<(Self, Scenario), Cause> {
        let length = options.length.unwrap_or(MAX_LENGTH);
        for (what, given, min, max) in [
            ("the number of radios", scenario.radios as u64, 1, MAX_RADIOS),
            ("the switch time in µs", scenario.switch.0, 0, MAX_DELAY.0),
            ("the guard in µs", scenario.guard.0, 0, MAX_DELAY.0),
            ("the slot in µs", options.slot.0, 100, Micros::from_secs(1).0),
            ("the length in µs", length.0, 1, MAX_LENGTH.0),
        ] {
            if !(min..=max).contains(&given) {
                return Err(Cause::OutOfRange { what, given, min, max });
            }
        }
        let scale = Self { slot: options.slot };
        let (switch, guard) = (scale.scaled(scenario.switch), scale.scaled(scenario.guard));
        Ok((scale, Scenario { switch, guard, ..scenario.clone() }))
    }

    /// Rounds up, so that the real plan leaves no less time than was asked for.
    pub fn scaled(self, real: Micros) -> Micros {
        Micros((real * Micros::TU.0).0.div_ceil(self.slot.0))
    }

    pub fn real(self, scaled: Micros) -> Micros {
        scaled * self.slot.0 / Micros::TU.0
    }

    /// To the nanosecond, beyond which a sum of shares holds only rounding errors.
    pub fn real_mean(self, scaled: f64) -> f64 {
        (scaled * self.slot.0 as f64 / Micros::TU.0 as f64 * 1e3).round() / 1e3
    }
}

/// A strategy's result, in the planners' time scale.
#[derive(Debug)]
pub(super) struct Draft {
    pub strategy: Strategy,
    pub reason: Option<String>,
    pub metrics: Option<SlotMetrics>,
    pub guarantees: Option<Guarantees>,
    pub solver: Option<SolverReport>,
    pub dwells: Vec<Dwell>,
    /// A paper strategy's schedule.
    schedule: Option<SlotSchedule>,
    /// Whether the dwells are exactly that schedule.
    is_exact: bool,
}

/// How soon dwells find a network: see [`live::Discovery`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub mean: f64,
    pub makespan: Micros,
    pub missed: f64,
}

impl Draft {
    pub fn new(
        scenario: &Scenario,
        asked: Strategy,
        options: &PlanOptions,
        scale: Timescale,
    ) -> Result<Self, Cause> {
        let length = options.length.map(|length| scale.scaled(length));
        let simulate = |solved| live::simulate(scenario, asked, solved, options.seed, length);
        let is_ideal = scenario.switch + scenario.guard == Micros::ZERO
            && scenario.radios == 1
            && length.is_none();

        let mut slots = on_slots(scenario, asked, options)?;
        let (strategy, reason, dwells) = match &slots {
            Some((schedule, _)) if is_ideal => (asked, None, dwells_of(schedule, scenario)),
            Some((schedule, _)) => {
                let solved = (asked == Strategy::Genopt).then(|| schedule.clone());
                (asked, None, simulate(solved)?.dwells)
            }
            None if asked == Strategy::Auto => {
                let real = |scaled| scale.real_mean(scaled);
                let chosen = live::select::for_plan(scenario, options.seed, length, real, || {
                    slots = on_slots(scenario, Strategy::Genopt, options).ok().flatten();
                    slots.as_ref().map(|(schedule, _)| schedule.clone())
                })?;
                // A second search might give another schedule, so GENOPT's is not repeated.
                if chosen.strategy != Strategy::Genopt {
                    slots = on_slots(scenario, chosen.strategy, options)?;
                }
                (chosen.strategy, Some(chosen.reason), chosen.dwells)
            }
            None => (asked, None, simulate(None)?.dwells),
        };

        let (intervals, channels) = grid(scenario);
        let (schedule, solver) = slots.unzip();
        let solver = solver.flatten();
        let metrics = schedule
            .as_ref()
            .map(|schedule| SlotMetrics::of_complete(schedule, &intervals, channels));
        let is_solved =
            solver.as_ref().is_some_and(|solver| solver.optimal && options.max_makespan.is_none());
        let guarantees = metrics.map(|metrics| Guarantees {
            recursive: metrics.waste == 0,
            least_emdt: metrics.waste == 0 || is_solved,
            least_makespan: metrics.makespan == intervals.least_makespan(channels),
            fewest_active_slots: metrics.active == intervals.least_makespan(channels),
            fewest_switches: metrics.switches + 1 == channels as u64,
        });
        let is_exact = is_ideal && strategy == asked;
        Ok(Self { strategy, reason, metrics, guarantees, solver, dwells, schedule, is_exact })
    }

    /// What the strategy does in `length` of continuous scanning, on air that loses beacons.
    pub fn continue_with_loss(
        &self,
        scenario: &Scenario,
        seed: u64,
        length: Micros,
    ) -> Result<Vec<Dwell>, Cause> {
        let simulated = match &self.schedule {
            None => live::simulate_with_loss(scenario, length),
            // The paper's strategies know nothing of loss, and repeat their schedule.
            Some(schedule) => {
                let solved = (self.strategy == Strategy::Genopt).then(|| schedule.clone());
                live::simulate(scenario, self.strategy, solved, seed, Some(length))
            }
        };
        Ok(simulated?.dwells)
    }

    /// Counts slots where it can: a random schedule cuts the phases into millions of pieces, and
    /// following those in continuous time takes a hundred times as long.
    pub fn timing(&self, scenario: &Scenario) -> Timing {
        let Some(schedule) = self.schedule.as_ref().filter(|_| self.is_exact) else {
            let live::Discovery { mean, makespan, missed, .. } =
                live::Discovery::of(scenario, &self.dwells);
            return Timing { mean, makespan, missed };
        };
        let channel_weights: Vec<_> = scenario.channels.iter().map(|(_, weight)| weight).collect();
        let (mut waits, mut weights) = (0.0, 0.0);
        for (interval, weight) in scenario.intervals.iter() {
            waits += weight * paper::mean_wait(schedule, interval, &channel_weights);
            weights += weight;
        }
        let makespan = self.dwells.last().map_or(Micros::ZERO, |last| last.end_us);
        Timing { mean: waits / weights * Micros::TU.0 as f64, makespan, missed: 0.0 }
    }
}

fn grid(scenario: &Scenario) -> (IntervalSet, usize) {
    (IntervalSet::new(scenario.intervals.items()), scenario.channels.items().len())
}

/// `None` for a strategy that is not the paper's.
fn on_slots(
    scenario: &Scenario,
    strategy: Strategy,
    options: &PlanOptions,
) -> Result<Option<(SlotSchedule, Option<SolverReport>)>, Cause> {
    let (intervals, channels) = grid(scenario);
    let PlanOptions { max_makespan, time_limit, seed, .. } = *options;
    Ok(match strategy {
        Strategy::Auto | Strategy::Adaptive => None,
        Strategy::Genopt => {
            let problem = genopt::Problem { intervals: &intervals, channels, max_makespan };
            let solution = genopt::solve(problem, time_limit, seed)?;
            let bound_slots = intervals.emdt_with(solution.least_waste, channels);
            let report = SolverReport {
                name: genopt::SOLVER.into(),
                optimal: solution.is_optimal(),
                bound_slots,
                gap: 1.0 - bound_slots / solution.metrics.emdt,
                max_makespan_slots: max_makespan,
            };
            Some((solution.schedule, Some(report)))
        }
        _ => Some((paper::schedule(strategy, &intervals, channels, seed, time_limit)?, None)),
    })
}

fn dwells_of(schedule: &SlotSchedule, scenario: &Scenario) -> Vec<Dwell> {
    let channels: Vec<_> = scenario.channels.items().collect();
    let slot = Micros::from(schedule.slot());
    let dwells = schedule.visits().map(|(channel, slots)| Dwell {
        radio: 0,
        freq_mhz: channels[channel],
        start_us: slot * slots.start,
        end_us: slot * slots.end,
    });
    dwells.collect()
}
