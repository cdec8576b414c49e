//! The rule of the steady state: notice soon a network that has just come up.
//!
//! A phase is worth `weight × age²`, where its age is the time since it was last covered. The age
//! counts twice: more networks have come up in a longer time, and each of them has waited longer.
//! The dwell with the most worth per microsecond is taken. Each channel is then visited in
//! proportion to the square root of its weight, which gives the shortest mean wait.

use super::{Candidate, Context, GainCurve, Pick};
use model::Micros;

/// Only so many channels, the most promising, are looked at phase by phase.
const SHORTLIST: usize = 6;
/// Each dwell is charged this on top of its time, to discourage short ones. A short dwell splits
/// an interval's phases into parts of different age, and each part later needs its own visit.
const SPLIT_PENALTY: Micros = Micros(32 * Micros::TU.0);

/// `None` only for a radio without channels.
pub(crate) fn pick(context: &Context) -> Option<Pick> {
    let mut shortlist: Vec<_> =
        context.distinct().map(|candidate| (rough_yield(context, candidate), candidate)).collect();
    if shortlist.len() > SHORTLIST {
        shortlist.select_nth_unstable_by(SHORTLIST, |a, b| b.0.total_cmp(&a.0));
        shortlist.truncate(SHORTLIST);
    }
    let mut curve = GainCurve::default();
    let mut best = (None, f64::MIN);
    for (_, candidate) in shortlist {
        for (heard, share) in context.heard_with(candidate) {
            for (interval, ages) in context.intervals.iter().zip(&heard.channel.ages) {
                let weight = share * heard.share() * interval.rate();
                for (span, Micros(age)) in ages.ahead(candidate.start) {
                    curve.add(span, weight * (age as f64).powi(2));
                }
            }
        }
        for gain in curve.peaks() {
            let rate = gain.amount / (candidate.overhead + gain.length + SPLIT_PENALTY).0 as f64;
            if rate > best.1 {
                best = (Some(candidate.pick(gain.length)), rate);
            }
        }
    }
    best.0
}

/// Roughly what a dwell there would yield, whatever phases it met.
fn rough_yield(context: &Context, candidate: &Candidate) -> f64 {
    let of_channel = |(heard, share): (&Candidate, f64)| {
        let yields = context.intervals.iter().zip(&heard.channel.ages).map(|(interval, ages)| {
            let time = interval.period() + candidate.overhead;
            interval.share * ages.mean_square(candidate.start) / time.0 as f64
        });
        share * heard.share() * yields.sum::<f64>()
    };
    context.heard_with(candidate).map(of_channel).sum()
}
