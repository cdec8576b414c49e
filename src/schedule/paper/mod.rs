//! The schedules of Karowski and Miller, on a grid of slots.
//!
//! The model is the paper's: one radio, a free switch, and every channel, interval and offset
//! equally likely. Channels are indices, in rising order of frequency. Slots count from 0 here;
//! only the metrics count them from 1, as the paper does.

pub mod evaluation;
pub mod genopt;

mod blocks;
mod chan_train;
mod greedy;
mod intervals;
mod metrics;
#[cfg(test)]
mod reference;
mod samples;
mod slots;
#[cfg(test)]
mod tests;
mod unheard;

pub use intervals::Family;
pub use intervals::IntervalSet;
pub use metrics::{SlotMetrics, mean_wait};
pub use slots::SlotSchedule;

use std::time::Duration;

use super::Strategy;
use greedy::Tie;
use unheard::Unheard;

/// Why a strategy has no schedule for a scenario.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ScheduleError {
    #[error("{0} plans in continuous time and has no schedule of slots")]
    NotOnSlots(Strategy),
    #[error(
        "{0} needs intervals from family F3, where each is a multiple of every smaller one: \
         use greedy-dtr-swt, which takes any"
    )]
    OutsideF3(Strategy),
    #[error("opt-b2 needs exactly two intervals, not {0}: use greedy-dtr-swt, which takes any")]
    NotTwoIntervals(usize),
    #[error(
        "the plan would need {needed} {what}, and the limit is {limit}: \
         use psv, fewer channels, or fewer or shorter intervals"
    )]
    TooLarge { what: &'static str, needed: u64, limit: u64 },
    #[error(
        "the ILP would have {needed} variables, and the limit for {consumer} is {limit}: \
         use greedy-dtr-swt, {remedy}"
    )]
    ModelTooLarge { needed: u64, limit: u64, consumer: &'static str, remedy: &'static str },
    #[error("no complete schedule fits into {limit} slots: allow at least {least}")]
    MakespanTooShort { limit: u64, least: u64 },
    #[error("{solver} failed: {cause}: use greedy-dtr-swt", solver = genopt::SOLVER)]
    Solver { cause: String },
}

/// Tells, without computing a schedule, whether the strategy applies and keeps within its limits.
pub fn check(
    strategy: Strategy,
    intervals: &IntervalSet,
    channels: usize,
) -> Result<(), ScheduleError> {
    match strategy {
        Strategy::Auto | Strategy::Adaptive => Err(ScheduleError::NotOnSlots(strategy)),
        Strategy::Psv => Ok(()),
        Strategy::OptB2 => blocks::opt_b2(intervals, channels).map(drop),
        Strategy::Opt | Strategy::Swopt if intervals.family() < Family::F3 => {
            Err(ScheduleError::OutsideF3(strategy))
        }
        Strategy::Opt => Unheard::check_size(&intervals.unreduced(), channels),
        Strategy::Genopt => {
            genopt::check_size(genopt::Problem { intervals, channels, max_makespan: None })
        }
        _ => Unheard::check_size(intervals, channels),
    }
}

/// One complete sweep of `channels` channels, of which there must be at least one. Only GENOPT
/// has a use for `time_limit`.
pub fn schedule(
    strategy: Strategy,
    intervals: &IntervalSet,
    channels: usize,
    seed: u64,
    time_limit: Duration,
) -> Result<SlotSchedule, ScheduleError> {
    check(strategy, intervals, channels)?;
    let greedy = |tie| greedy::schedule(intervals, channels, tie, seed);
    match strategy {
        Strategy::Auto | Strategy::Adaptive => Err(ScheduleError::NotOnSlots(strategy)),
        Strategy::GreedyDtr => greedy(Tie::Highest),
        Strategy::GreedyDtrSwt => greedy(Tie::StayOrHighest),
        Strategy::GreedyRnd => greedy(Tie::Random),
        Strategy::GreedyRndSwt => greedy(Tie::StayOrRandom),
        Strategy::ChanTrain => chan_train::schedule(intervals, channels),
        Strategy::Psv => Ok(blocks::psv(intervals, channels)),
        Strategy::OptB2 => blocks::opt_b2(intervals, channels),
        // On F3 the greedy schedules are exactly the recursive ones, whatever breaks the ties.
        Strategy::Opt => greedy::schedule(&intervals.unreduced(), channels, Tie::InTurn, seed),
        Strategy::Swopt => greedy(Tie::InTurn),
        Strategy::Genopt => {
            let problem = genopt::Problem { intervals, channels, max_makespan: None };
            Ok(genopt::solve(problem, time_limit, seed)?.schedule)
        }
    }
}
