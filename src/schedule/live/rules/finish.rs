//! The rule of last resort, which bounds a sweep: close one channel for good.
//!
//! No such dwell outlasts the longest interval, however scattered the gaps are.

use super::{Field, Pick, Prospect};
use crate::units::Micros;

/// Takes the channel that is soonest done; `None` when all are.
pub(crate) fn pick(field: &Field) -> Option<Pick> {
    let to_last_gap = |prospect: &Prospect| {
        let ends =
            prospect.channel.gaps.iter().filter_map(|gaps| gaps.ahead(prospect.start).last());
        ends.map(|span| Micros(span.end)).max()
    };
    let open = field.prospects.iter().filter_map(|it| Some((it, to_last_gap(it)?)));
    // A late switch may have missed the first gap. Staying on cannot miss it again.
    let soonest =
        open.min_by_key(|(it, length)| (it.overhead > Micros::ZERO, it.overhead + *length));
    soonest.map(|(prospect, length)| prospect.pick(length))
}
