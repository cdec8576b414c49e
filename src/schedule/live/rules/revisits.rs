//! The rule for known networks: listen again for one that has had no chance to be heard for a
//! while, or whose silence is becoming unlikely. The network table says when each is due.

use model::Micros;

use super::budget::RevisitBudgets;
use super::{Context, Pick};
use crate::live::{KnownNetworks, Priority};

/// A revisit for a missed network lasts at least twice as long as its switch, up to this. It takes
/// a dozen missed beacons to show a loss, and a slow radio cannot come back for each.
const MAX_STRETCH: Micros = Micros::from_millis(1_200);

/// The most pressing revisit that has time left in its budget.
pub(crate) fn pick(
    context: &Context,
    known: &dyn KnownNetworks,
    budgets: &mut RevisitBudgets,
    is_first_sweep: bool,
) -> Option<(Pick, Priority)> {
    let is_suspect_due = context.candidates.iter().any(|candidate| {
        let due = candidate.forecast.stats.revisit_at[Priority::Suspect as usize];
        due.is_some_and(|at| at <= context.free_at)
    });
    let order = [Priority::Urgent, Priority::Own, Priority::Suspect, Priority::Usual];
    // Routine revisits wait, so that the two kinds together take no more than half of the time.
    let mut order =
        order.into_iter().filter(|&priority| priority != Priority::Usual || !is_suspect_due);
    order.find_map(|priority| {
        let budget = match priority {
            Priority::Urgent => &mut budgets.urgent,
            _ if is_first_sweep => &mut budgets.first_sweep,
            Priority::Own => &mut budgets.own,
            Priority::Suspect => &mut budgets.suspect,
            Priority::Usual => &mut budgets.usual,
        };
        Some((budget.spend(context.free_at, || longest_due(context, known, priority))?, priority))
    })
}

/// A dwell on the channel that has been due for a revisit longest.
fn longest_due(context: &Context, known: &dyn KnownNetworks, priority: Priority) -> Option<Pick> {
    let mut due: Vec<_> = (context.candidates.iter().filter(|candidate| !candidate.is_in_flight()))
        .filter_map(|candidate| {
            Some((candidate.forecast.stats.revisit_at[priority as usize]?, candidate))
        })
        .filter(|&(at, _)| at <= context.free_at)
        .collect();
    due.sort_by_key(|&(at, _)| at);
    due.into_iter().find_map(|(_, candidate)| {
        // A loss rests on these dwells, so they never rely on wide listening.
        let start = context.narrow_start(candidate);
        let end = known.revisit_end(candidate.channel.freq, priority, start)?;
        let shortest = match priority {
            Priority::Urgent | Priority::Suspect => {
                ((start - context.free_at) * 2).min(MAX_STRETCH)
            }
            Priority::Own | Priority::Usual => Micros::ZERO,
        };
        Some(context.narrow_pick(candidate, shortest.max(end - start)))
    })
}
