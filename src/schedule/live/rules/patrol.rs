//! The rule of the steady state: notice soon a network that has just come up.
//!
//! Those who came up on a phase since it was last covered have waited, in sum, for a time that
//! grows with the square of its age. So a phase is worth its weight times its age squared, and
//! the dwell with the most worth for its time is taken. A channel is then visited in proportion
//! to the square root of its weight, which is the best that can be done.

use super::{Field, Harvest, Pick, Prospect};
use crate::units::Micros;

/// Only so many channels, the most promising, are looked at phase by phase.
const SHORTLIST: usize = 6;
/// Each dwell is charged this on top of its time. A short one splits a lap into parts of unlike
/// age, each of which will ask for a visit of its own.
const SURCHARGE: Micros = Micros(32 * Micros::TU.0);

/// `None` only for a radio without channels.
pub(crate) fn pick(field: &Field) -> Option<Pick> {
    let mut shortlist: Vec<_> = field.prospects.iter().map(|it| (promise(field, it), it)).collect();
    if shortlist.len() > SHORTLIST {
        shortlist.select_nth_unstable_by(SHORTLIST, |a, b| b.0.total_cmp(&a.0));
        shortlist.truncate(SHORTLIST);
    }
    let mut harvest = Harvest::default();
    let mut best = (None, f64::MIN);
    for (_, prospect) in shortlist {
        for (interval, ages) in field.intervals.iter().zip(&prospect.channel.ages) {
            for (span, Micros(age)) in ages.ahead(prospect.start) {
                harvest.add(span, prospect.weight * interval.rate() * (age as f64).powi(2));
            }
        }
        for crop in harvest.crops() {
            let rate = crop.gain / (prospect.overhead + crop.length + SURCHARGE).0 as f64;
            if rate > best.1 {
                best = (Some(prospect.pick(crop.length)), rate);
            }
        }
    }
    best.0
}

/// Roughly what a dwell there would yield, whatever phases it met.
fn promise(field: &Field, prospect: &Prospect) -> f64 {
    let yields = field.intervals.iter().zip(&prospect.channel.ages).map(|(interval, ages)| {
        let time = interval.period() + prospect.overhead;
        interval.share * ages.mean_square(prospect.start) / time.0 as f64
    });
    prospect.weight * yields.sum::<f64>()
}
