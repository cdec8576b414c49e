//! The two schedules that have a closed form: PSV and OPT_B2.

use super::{IntervalSet, ScheduleError, SlotSchedule};

/// Each channel in turn, for the longest interval.
pub(super) fn psv(intervals: &IntervalSet, channels: usize) -> SlotSchedule {
    let mut schedule = SlotSchedule::new(intervals.slot());
    (0..channels).for_each(|channel| schedule.push(Some(channel), intervals.longest()));
    schedule
}

/// Up the channels for the short interval, then back down for what the long one still lacks.
pub(super) fn opt_b2(
    intervals: &IntervalSet,
    channels: usize,
) -> Result<SlotSchedule, ScheduleError> {
    let &[short, long] = intervals.periods() else {
        return Err(ScheduleError::NotTwoIntervals(intervals.periods().len()));
    };
    let mut schedule = SlotSchedule::new(intervals.slot());
    (0..channels).for_each(|channel| schedule.push(Some(channel), short));
    (0..channels).rev().for_each(|channel| schedule.push(Some(channel), long - short));
    Ok(schedule)
}
