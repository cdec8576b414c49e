//! The rule of the steady state: notice soon a network that has just come up.
//!
//! Those who came up on a phase since it was last covered have waited, in sum, for a time that
//! grows with the square of its age. So a phase is worth its weight times its age squared, and
//! the dwell with the most worth for its time is taken. A channel is then visited in proportion
//! to the square root of its weight, which is the best that can be done.

use super::{Field, Harvest, Pick, Prospect, ROUNDING};
use crate::units::Micros;

/// Without a floor, a radio that switches for free would flit from sliver to sliver.
const SHORTEST: Micros = Micros(16 * Micros::TU.0);

/// `None` only for a radio without channels.
pub(crate) fn pick(field: &Field) -> Option<Pick> {
    let mut hopeful: Vec<_> = field.prospects.iter().map(|it| (ceiling(field, it), it)).collect();
    hopeful.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut harvest = Harvest::default();
    let mut best = (None, -1.0);
    for (ceiling, prospect) in hopeful {
        if ceiling <= best.1 {
            break;
        }
        for (interval, ages) in field.intervals.iter().zip(&prospect.channel.ages) {
            for (span, age) in ages.ahead(prospect.start) {
                harvest.add(span, prospect.weight * interval.rate() * squared(age));
            }
        }
        let (length, per_micro) = harvest.best_length(prospect.overhead, SHORTEST);
        if per_micro > best.1 * (1.0 + ROUNDING) {
            best = (Some(prospect.pick(length)), per_micro);
        }
    }
    best.0
}

/// No dwell there yields more: as if each interval were all as old as its oldest phase.
fn ceiling(field: &Field, prospect: &Prospect) -> f64 {
    let yields = field.intervals.iter().zip(&prospect.channel.ages).map(|(interval, ages)| {
        let age = prospect.start + interval.period() - ages.oldest();
        interval.share * squared(age) / (interval.period() + prospect.overhead).0 as f64
    });
    prospect.weight * yields.sum::<f64>()
}

fn squared(Micros(age): Micros) -> f64 {
    (age as f64).powi(2)
}
