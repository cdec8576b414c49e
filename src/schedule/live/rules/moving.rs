//! The rule for a moving sensor: networks come into range all the time, and leave it in seconds.
//!
//! Each look is one likeliest interval, on the channel with the highest `weight^1.5 × age²`.
//! The weight counts for more than in the steady state, because a late look at a rare channel
//! misses its networks altogether, rather than finding them late.
//! Longer intervals get no dwells of their own, as their networks would be gone before the end.

use super::{Candidate, Context, Pick};
use model::Micros;

pub(crate) fn pick(context: &Context, period: Micros) -> Option<Pick> {
    let interval = context.intervals.iter().position(|interval| interval.period() == period)?;
    let rate = |candidate: &Candidate| {
        let worth = |(heard, share): (&Candidate, f64)| {
            share
                * heard.share().powf(1.5)
                * heard.channel.ages[interval].mean_square(candidate.start)
        };
        context.heard_with(candidate).map(worth).sum::<f64>()
            / (candidate.overhead + period).0 as f64
    };
    // Of equals `max_by` takes the last, and the first is to win.
    let rated = context.distinct().rev().map(|candidate| (rate(candidate), candidate));
    let (_, best) = rated.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(best.pick(period))
}
