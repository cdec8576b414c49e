//! From a strategy's name to its schedule.

use std::time::Duration;

use super::greedy::{self, Tie};
use super::unheard::Unheard;
use super::{Family, IntervalSet, ScheduleError, SlotSchedule, blocks, chan_train, genopt};
use crate::Strategy;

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
