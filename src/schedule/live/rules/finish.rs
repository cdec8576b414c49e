//! The rule that bounds a sweep's length: close all the gaps of one channel.
//!
//! No such dwell outlasts the longest interval, however scattered the gaps are.

use super::{Candidate, Context, Pick};
use model::Micros;

/// Takes the channel that is soonest done; `None` when all are.
pub(crate) fn pick(context: &Context) -> Option<Pick> {
    let to_last_gap = |candidate: &Candidate| {
        let ends =
            candidate.channel.gaps.iter().filter_map(|gaps| gaps.ahead(candidate.start).last());
        ends.map(|span| Micros(span.end)).max()
    };
    let open = context
        .candidates
        .iter()
        .filter_map(|candidate| Some((candidate, to_last_gap(candidate)?)));
    // A late switch may have missed the first gap. Staying on cannot miss it again.
    let soonest = open.min_by_key(|(candidate, length)| {
        (candidate.overhead > Micros::ZERO, candidate.overhead + *length)
    });
    soonest.map(|(candidate, length)| candidate.pick(length))
}
