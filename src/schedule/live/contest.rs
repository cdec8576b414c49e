//! How `auto` chooses: it rehearses the strategies, and takes the one that finds networks soonest.

use std::convert::identity;

use super::{Discovery, PlannerError, Rehearsal, lower_bound, rehearse};
use crate::schedule::paper::{IntervalSet, SlotSchedule};
use crate::schedule::{Scenario, Strategy};
use crate::units::Micros;

/// The paper's strategies, each with the most slots in a sweep for which a plan tries it.
const RIVALS: [(Strategy, u64); 9] = [
    (Strategy::GreedyDtrSwt, 250_000),
    (Strategy::ChanTrain, 250_000),
    (Strategy::GreedyDtr, 250_000),
    (Strategy::GreedyRndSwt, 250_000),
    (Strategy::GreedyRnd, 250_000),
    (Strategy::Psv, u64::MAX),
    (Strategy::OptB2, u64::MAX),
    (Strategy::Swopt, 250_000),
    (Strategy::Opt, 250_000),
];
const MAX_SLOTS_TO_SOLVE: u64 = 48;

/// With a radio waiting, only the first two are tried, and only on sweeps of so many slots.
const MAX_SLOTS_ON_THE_AIR: u64 = 160;

/// A strategy, and its schedule if that has been worked out already.
type Rival = (Strategy, Option<SlotSchedule>);

/// The best first sweep of all, or for a `length` of time, the best watch. `solve` is asked for
/// GENOPT's schedule if that is worth the wait. `real` converts the times in the reason.
pub(crate) fn at_leisure(
    scenario: &Scenario,
    seed: u64,
    length: Option<Micros>,
    real: impl Fn(f64) -> f64,
    solve: impl FnOnce() -> Option<SlotSchedule>,
) -> Result<Rehearsal, PlannerError> {
    if length.is_some() {
        let reason =
            "only it weighs how long each phase has gone unheard, as a scan that goes on must";
        let watch = rehearse(scenario, Strategy::Adaptive, None, seed, length)?;
        return Ok(Rehearsal { reason: reason.to_owned(), ..watch });
    }
    let slots = slots(scenario);
    let rivals = RIVALS.iter().filter(|(_, most)| slots <= *most).map(|&(rival, _)| (rival, None));
    let solved = ((slots <= MAX_SLOTS_TO_SOLVE).then_some(solve).into_iter())
        .filter_map(|solve| Some((Strategy::Genopt, Some(solve()?))));
    hold(scenario, rivals.chain(solved), seed, Micros::ZERO, real)
}

/// The strategy for a first sweep that `adaptive` has just begun, and why.
pub(super) fn on_the_air(scenario: &Scenario) -> (Strategy, String) {
    let slots = slots(scenario);
    let rivals = RIVALS[..2].iter().map(|&(rival, _)| (rival, None));
    // To change course, the switch that has been made must be made again.
    let contest = || hold(scenario, rivals, 0, scenario.switch, identity);
    match (slots <= MAX_SLOTS_ON_THE_AIR).then(contest) {
        Some(Ok(best)) => (best.strategy, best.reason),
        _ => {
            let reason = format!(
                "it allows for the weights, the switch of {} and the guard of {}, \
                 which the paper's schedules of {slots} slots do not",
                scenario.switch, scenario.guard
            );
            (Strategy::Adaptive, reason)
        }
    }
}

fn slots(scenario: &Scenario) -> u64 {
    IntervalSet::new(scenario.intervals.items()).least_makespan(scenario.channels.items().len())
}

/// Rehearses `adaptive`, and the rivals that apply, whose means are raised by the handicap.
fn hold(
    scenario: &Scenario,
    rivals: impl Iterator<Item = Rival>,
    seed: u64,
    handicap: Micros,
    real: impl Fn(f64) -> f64,
) -> Result<Rehearsal, PlannerError> {
    let time = |micros| Micros(real(micros).round() as u64);
    let run = |(strategy, schedule)| {
        let rehearsal = rehearse(scenario, strategy, schedule, seed, None)?;
        Ok::<_, PlannerError>((Discovery::of(scenario, &rehearsal.dwells).mean, rehearsal))
    };
    let (own_mean, own) = run((Strategy::Adaptive, None))?;
    let beats_adaptive = |mean: f64| mean + (handicap.0 as f64) < own_mean * (1.0 - 1e-12);
    let at = format!("at a switch of {}", time(scenario.switch.0 as f64));
    if !beats_adaptive(lower_bound(scenario)) {
        let margin = if handicap == Micros::ZERO { "" } else { " by more than one switch" };
        let mean = time(own_mean);
        let reason = format!("{at}, no plan can better its mean discovery time of {mean}{margin}");
        return Ok(Rehearsal { reason, ..own });
    }
    let best_rival = rivals.filter_map(|rival| run(rival).ok()).min_by(|a, b| a.0.total_cmp(&b.0));
    let against = |mean, other_mean, other| {
        let (mean, other_mean) = (time(mean), time(other_mean));
        format!("its mean discovery time is {mean} {at}, against {other_mean} for {other}")
    };
    Ok(match best_rival {
        Some((mean, rival)) if beats_adaptive(mean) => {
            Rehearsal { reason: against(mean, own_mean, own.strategy), ..rival }
        }
        Some((mean, rival)) => Rehearsal { reason: against(own_mean, mean, rival.strategy), ..own },
        None => Rehearsal { reason: "none of the paper's strategies applies".to_owned(), ..own },
    })
}
