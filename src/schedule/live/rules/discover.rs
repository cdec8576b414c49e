//! The rule of a first sweep: find what is there as soon as can be.

use super::{Field, Harvest, Pick, ROUNDING};
use crate::units::Micros;

/// `None` when no gap is left.
pub(crate) fn pick(field: &Field) -> Option<Pick> {
    let mut harvest = Harvest::default();
    let mut best = (None, 0.0);
    for prospect in field.prospects.iter().filter(|it| it.channel.is_open()) {
        for (interval, gaps) in field.intervals.iter().zip(&prospect.channel.gaps) {
            for span in gaps.ahead(prospect.start).take(16) {
                harvest.add(span, prospect.weight * interval.rate());
            }
        }
        let (length, per_micro) = harvest.best_length(prospect.overhead, Micros(1));
        if per_micro > best.1 * (1.0 + ROUNDING) {
            best = (Some(prospect.pick(length)), per_micro);
        }
    }
    best.0
}
