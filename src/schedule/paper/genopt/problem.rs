//! What a search is given, and what it returns.

use std::time::Instant;

use crate::paper::{IntervalSet, ScheduleError, SlotMetrics, SlotSchedule};

/// What to optimise.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    pub intervals: &'a IntervalSet,
    pub channels: usize,
    /// In slots. The optimum and its bound are then those among schedules no longer than this.
    pub max_makespan: Option<u64>,
}

impl Problem<'_> {
    /// Some optimal schedule ends within this many slots.
    pub(super) fn full_horizon(&self) -> u64 {
        let every_pattern = self.intervals.lcm().saturating_mul(self.channels as u64);
        every_pattern.min(self.max_makespan.unwrap_or(u64::MAX))
    }

    pub(super) fn check_feasible(&self) -> Result<(), ScheduleError> {
        let (limit, least) = (self.full_horizon(), self.intervals.least_makespan(self.channels));
        if limit < least { Err(ScheduleError::MakespanTooShort { limit, least }) } else { Ok(()) }
    }
}

/// The best schedule found, and how far from the optimum it can be.
#[derive(Clone, Debug)]
pub struct Solution {
    pub schedule: SlotSchedule,
    pub metrics: SlotMetrics,
    /// No schedule has less waste.
    pub least_waste: u64,
}

impl Solution {
    pub fn is_optimal(&self) -> bool {
        self.metrics.waste <= self.least_waste
    }
}

pub(super) fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
