//! Why a strategy has no schedule.

use crate::Strategy;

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
    #[error("{solver} failed: {cause}: use greedy-dtr-swt")]
    Solver { solver: &'static str, cause: String },
}
