//! CHAN TRAIN: of the channels that gain the most, take the one that can be kept the longest.
//!
//! A train runs while its gain is at least that of its first slot, with its own earlier slots
//! counted as scanned. The slots just spent on a channel count towards its length.

use std::cmp::Reverse;

use super::unheard::Unheard;
use super::{IntervalSet, ScheduleError, SlotSchedule};

pub(super) fn schedule(
    intervals: &IntervalSet,
    channels: usize,
) -> Result<SlotSchedule, ScheduleError> {
    let mut unheard = Unheard::new(intervals, channels)?;
    let mut schedule = SlotSchedule::new(intervals.slot());
    let (mut slot, mut running, mut trains) = (0, Vec::new(), Vec::new());
    while !unheard.is_empty() {
        let gain = unheard.best_channels(slot, &mut running);

        // All candidates run side by side, so looking ahead costs only the longest train.
        let mut length = 0;
        while !running.is_empty() {
            length += 1;
            let gains = unheard.gains(slot + length, length);
            let ended = running.extract_if(.., |&mut channel| gains[channel] < gain);
            trains.extend(ended.map(|channel| (channel, length)));
        }

        let behind = |channel: usize| match schedule.runs().last() {
            Some(run) if run.channel == Some(channel as u16) => run.slots,
            _ => 0,
        };
        let longest = trains
            .drain(..)
            .max_by_key(|&(channel, length)| (behind(channel) + length, Reverse(channel)));
        let Some((channel, length)) = longest else {
            schedule.push(None, 1);
            slot += 1;
            continue;
        };
        (slot..slot + length).for_each(|slot| unheard.scan(channel, slot));
        schedule.push(Some(channel), length);
        slot += length;
    }
    Ok(schedule)
}
