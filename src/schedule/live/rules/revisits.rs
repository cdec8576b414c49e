//! The rule for known networks: listen again for one that has had no chance to be heard for a
//! while, or whose silence is becoming unlikely. The network table says when each is due.

use super::{Context, Pick};
use crate::live::{KnownNetworks, Priority};

/// A dwell on the channel that has been due for a revisit longest.
pub(crate) fn pick(
    context: &Context,
    known: &dyn KnownNetworks,
    priority: Priority,
) -> Option<Pick> {
    let mut due: Vec<_> = (context.candidates.iter().filter(|candidate| !candidate.is_in_flight()))
        .filter_map(|candidate| {
            Some((candidate.forecast.stats.revisit_at[priority as usize]?, candidate))
        })
        .filter(|&(at, _)| at <= context.free_at)
        .collect();
    due.sort_by_key(|&(at, _)| at);
    due.into_iter().find_map(|(_, candidate)| {
        let end = known.revisit_end(candidate.channel.freq, priority, candidate.start)?;
        Some(candidate.pick(end - candidate.start))
    })
}
