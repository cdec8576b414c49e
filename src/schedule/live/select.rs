//! How `auto` chooses for a plan: it simulates the strategies, and takes the one that finds networks
//! soonest. On a real radio `auto` is always `adaptive`.

use super::{Discovery, PlannerError, Simulated, lower_bound, simulate};
use crate::paper::{IntervalSet, SlotSchedule};
use crate::{Scenario, Strategy};
use model::Micros;

/// The paper's strategies, each with the most slots in a sweep for which a plan tries it.
const PAPER_STRATEGIES: [(Strategy, u64); 9] = [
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

/// A strategy, and its schedule if that has been worked out already.
type Contender = (Strategy, Option<SlotSchedule>);

/// The best first sweep of all, or for a `length` of time, the best continuous scan. `solve` is asked for
/// GENOPT's schedule if that is worth the wait. `real` converts the times in the reason.
pub fn for_plan(
    scenario: &Scenario,
    seed: u64,
    length: Option<Micros>,
    real: impl Fn(f64) -> f64,
    solve: impl FnOnce() -> Option<SlotSchedule>,
) -> Result<Simulated, PlannerError> {
    if length.is_some() {
        let reason =
            "only it weighs how long each phase has gone unheard, as a scan that goes on must";
        let scan = simulate(scenario, Strategy::Adaptive, None, seed, length)?;
        return Ok(Simulated { reason: reason.to_owned(), ..scan });
    }
    let slots = slots(scenario);
    let others = PAPER_STRATEGIES
        .iter()
        .filter(|(_, most)| slots <= *most)
        .map(|&(contender, _)| (contender, None));
    let solved = ((slots <= MAX_SLOTS_TO_SOLVE).then_some(solve).into_iter())
        .filter_map(|solve| Some((Strategy::Genopt, Some(solve()?))));
    best_of(scenario, others.chain(solved), seed, real)
}

fn slots(scenario: &Scenario) -> u64 {
    IntervalSet::new(scenario.intervals.items()).least_makespan(scenario.channels.items().len())
}

/// Simulates `adaptive`, and the others that apply.
fn best_of(
    scenario: &Scenario,
    others: impl Iterator<Item = Contender>,
    seed: u64,
    real: impl Fn(f64) -> f64,
) -> Result<Simulated, PlannerError> {
    let time = |micros| Micros(real(micros).round() as u64);
    let run = |(strategy, schedule)| {
        let simulated = simulate(scenario, strategy, schedule, seed, None)?;
        Ok::<_, PlannerError>((Discovery::of(scenario, &simulated.dwells).mean, simulated))
    };
    let (own_mean, own) = run((Strategy::Adaptive, None))?;
    let beats_adaptive = |mean: f64| mean < own_mean * (1.0 - 1e-12);
    let at = format!("at a switch of {}", time(scenario.switch.0 as f64));
    if !beats_adaptive(lower_bound(scenario)) {
        let mean = time(own_mean);
        let reason = format!("{at}, no plan can better its mean discovery time of {mean}");
        return Ok(Simulated { reason, ..own });
    }
    let best_other =
        others.filter_map(|contender| run(contender).ok()).min_by(|a, b| a.0.total_cmp(&b.0));
    let against = |mean, other_mean, other| {
        let (mean, other_mean) = (time(mean), time(other_mean));
        format!("its mean discovery time is {mean} {at}, against {other_mean} for {other}")
    };
    Ok(match best_other {
        Some((mean, contender)) if beats_adaptive(mean) => {
            Simulated { reason: against(mean, own_mean, own.strategy), ..contender }
        }
        Some((mean, contender)) => {
            Simulated { reason: against(own_mean, mean, contender.strategy), ..own }
        }
        None => Simulated { reason: "none of the paper's strategies applies".to_owned(), ..own },
    })
}
