//! The rule for lost beacons: in the first sweep, listen to covered phases again where that is
//! expected to find more networks, for the time, than new phases elsewhere.
//!
//! A look is one likeliest interval or, on 6 GHz, one period of FILS Discovery frames.

use super::{Candidate, Context, Pick};
use crate::live::reception::unheard_after;
use crate::live::site::FILS_PERIOD;
use model::{Micros, Moment};

/// A look is not worth holding up the sweep if it finds less than this share of the site's
/// networks in a second.
const MIN_SHARE_PER_SECOND: f64 = 0.0015;
/// A smaller site counts as so many networks, so that empty air gets few second looks.
const MIN_SITE: f64 = 20.0;

/// The best look, if it beats `other`. There is none where no beacon is lost.
pub(crate) fn pick(context: &Context, period: Micros, other: &Pick) -> Option<Pick> {
    let candidates =
        || context.distinct().filter(|candidate| candidate.forecast.receptions.is_some());
    let length = other.window.end - other.window.start;
    let on_other = candidates().find(|candidate| candidate.pick(length) == *other)?;
    let site: f64 = context.candidates.iter().map(|candidate| candidate.forecast.networks).sum();
    let to_beat =
        finds_per_second(context, on_other, length).max(MIN_SHARE_PER_SECOND * site.max(MIN_SITE));

    let mut best = (to_beat, None);
    for candidate in candidates() {
        let (forecast, listening) = (candidate.forecast, &candidate.channel.listening);
        let length = match listening.time {
            time if time < FILS_PERIOD && forecast.fils_share > 0.0 => FILS_PERIOD,
            Micros::ZERO => continue,
            _ => period,
        };
        // No look finds more than is unheard, which rules out most channels cheaply.
        let networks = context.heard_with(candidate).map(|(heard, _)| heard.forecast.networks);
        if networks.sum::<f64>() > best.0 * (candidate.overhead + length).as_secs_f64() {
            let rate = finds_per_second(context, candidate, length);
            if rate > best.0 {
                best = (rate, Some(candidate.pick(length)));
            }
        }
    }
    best.1
}

/// The networks that a dwell is expected to find, over the time that it takes.
fn finds_per_second(context: &Context, candidate: &Candidate, length: Micros) -> f64 {
    let on_channel =
        |(heard, share): (&Candidate, f64)| share * finds(context, heard, candidate.start, length);
    let all = context.heard_with(candidate).map(on_channel).sum::<f64>();
    all / (candidate.overhead + length).as_secs_f64()
}

/// The networks that a dwell from `start` is expected to find on one channel.
fn finds(context: &Context, heard: &Candidate, start: Moment, length: Micros) -> f64 {
    let Candidate { forecast, channel, .. } = heard;
    let Some(receptions) = forecast.receptions else { return 0.0 };
    // The share that is first heard between two counts of beacons listened for.
    let unheard = |beacons: f64| receptions.average(unheard_after(beacons));
    let revealed =
        |from: f64, more: f64| if more > 0.0 { unheard(from) - unheard(from + more) } else { 0.0 };
    let by_beacons = context.intervals.iter().zip(&channel.gaps).map(|(interval, gaps)| {
        let period = interval.period();
        let left = gaps.left_after(start, length).0;
        let new = gaps.share() - left.0 as f64 / period.0 as f64;
        let again = length.0 as f64 / period.0 as f64 - new;
        let earlier = channel.listening.intervals(period).max(1.0);
        let uncovered = channel.listening.uncovered.0 as f64 / period.0 as f64;
        interval.share * (revealed(uncovered, new) + context.loss_chance * revealed(earlier, again))
    });
    let mut share = (1.0 - forecast.fils_share) * by_beacons.sum::<f64>();
    if forecast.fils_share > 0.0 {
        let frames = length.0 as f64 / FILS_PERIOD.0 as f64;
        share += forecast.fils_share * revealed(channel.listening.intervals(FILS_PERIOD), frames);
    }
    forecast.networks * share
}
