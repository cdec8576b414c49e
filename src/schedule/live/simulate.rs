//! Runs the planner on ideal radios, whose every switch takes exactly the scenario's time.
//!
//! A plan is therefore what the daemon would do on air that loses nothing.

use super::{Planner, PlannerError, Settings, Step};
use crate::paper::SlotSchedule;
use crate::{Dwell, Scenario, Strategy};
use model::{Frequency, Micros, Moment};

/// About 130 MB.
const MAX_DWELLS: usize = 4_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Simulated {
    /// The strategy that was played; never `auto`.
    pub strategy: Strategy,
    /// Why that one.
    pub reason: String,
    /// In the order of their starts.
    pub dwells: Vec<Dwell>,
}

/// Plans one complete sweep, or else `length` of continuous scanning. A `schedule` is played in
/// place of the strategy's own.
pub fn simulate(
    scenario: &Scenario,
    strategy: Strategy,
    schedule: Option<SlotSchedule>,
    seed: u64,
    length: Option<Micros>,
) -> Result<Simulated, PlannerError> {
    let settings = Settings { strategy, stored: schedule, seed, ..Settings::default() };
    run(scenario, Settings { models_loss_and_drift: false, ..settings }, length)
}

/// Plans `length` of `adaptive` on air with the usual loss, for a site that shows nothing unusual.
pub fn simulate_with_loss(scenario: &Scenario, length: Micros) -> Result<Simulated, PlannerError> {
    let settings = Settings { strategy: Strategy::Adaptive, learn: false, ..Settings::default() };
    run(scenario, settings, Some(length))
}

fn run(
    scenario: &Scenario,
    settings: Settings,
    length: Option<Micros>,
) -> Result<Simulated, PlannerError> {
    if scenario.radios == 0 {
        return Err(PlannerError::NoRadio);
    }
    let planner = Planner::for_simulation(scenario, settings)?;
    let report = planner.report(Moment(0), &());
    let dwells = play(planner, scenario, length.map(|length| Moment(0) + length))?;
    Ok(Simulated { strategy: report.strategy, reason: report.reason, dwells })
}

#[derive(Clone, Default)]
struct IdealRadio {
    free_at: Moment,
    /// Where it listens until then, and since when.
    listening: Option<(Frequency, Moment)>,
    /// The index of its latest dwell.
    latest: Option<usize>,
}

fn play(
    mut planner: Planner,
    scenario: &Scenario,
    end: Option<Moment>,
) -> Result<Vec<Dwell>, PlannerError> {
    let mut radios: Vec<_> =
        vec![IdealRadio::default(); scenario.radios].into_iter().enumerate().collect();
    let mut dwells: Vec<Dwell> = Vec::new();
    while let Some(turn) = (0..radios.len()).min_by_key(|&turn| radios[turn].1.free_at) {
        let (index, radio) = &mut radios[turn];
        let (index, now) = (*index, radio.free_at);
        let sweep = radio
            .listening
            .take()
            .and_then(|(freq, from)| planner.listened(index, freq, from, now));
        let is_done = match end {
            Some(end) => now >= end,
            None if sweep.is_some() => break,
            None => scenario.radios > 1 && !planner.has_work(index),
        };
        if is_done {
            radios.remove(turn);
            continue;
        }
        let (freq, from, until) = match planner.next(index, now, &()).step {
            Step::Switch { freq, at, .. } => {
                let from = at + scenario.switch;
                (freq, from, planner.tuned(index, at, from))
            }
            Step::Stay { freq, until } => (freq, now, until),
            Step::Idle { until } | Step::Rest { until } => {
                radio.free_at = until;
                continue;
            }
        };
        (radio.listening, radio.free_at) = (Some((freq, from)), until);

        let (start_us, end_us) =
            (Micros(from.0), Micros(end.map_or(until, |end| end.min(until)).0));
        match radio.latest.map(|latest| &mut dwells[latest]) {
            Some(last) if (last.freq_mhz, last.end_us) == (freq, start_us) => last.end_us = end_us,
            _ if start_us >= end_us => {}
            _ => {
                radio.latest = Some(dwells.len());
                dwells.push(Dwell { radio: index, freq_mhz: freq, start_us, end_us });
            }
        }
        if dwells.len() > MAX_DWELLS {
            return Err(PlannerError::TooManyDwells(MAX_DWELLS));
        }
    }
    dwells.sort_by_key(|dwell| dwell.start_us);
    Ok(dwells)
}
