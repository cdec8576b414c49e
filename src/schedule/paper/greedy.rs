//! GREEDY: in each slot, scan a channel that discovers the most configurations.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::unheard::Unheard;
use super::{IntervalSet, ScheduleError, SlotSchedule};

/// How to choose among channels that gain equally. To stay is to keep the channel that the radio
/// is tuned to, which an idle slot does not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tie {
    Highest,
    Random,
    StayOrHighest,
    StayOrRandom,
    /// The next channel above the last, and round again.
    InTurn,
}

pub(super) fn schedule(
    intervals: &IntervalSet,
    channels: usize,
    tie: Tie,
    seed: u64,
) -> Result<SlotSchedule, ScheduleError> {
    let mut unheard = Unheard::new(intervals, channels)?;
    let mut schedule = SlotSchedule::new(intervals.slot());
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let (mut slot, mut tuned, mut best) = (0, None, Vec::new());
    while !unheard.is_empty() {
        unheard.best_channels(slot, &mut best);
        let stay = || best.iter().find(|&&channel| Some(channel) == tuned);
        let chosen = match tie {
            Tie::Highest => best.last(),
            Tie::Random => best.choose(&mut random),
            Tie::StayOrHighest => stay().or(best.last()),
            Tie::StayOrRandom => stay().or_else(|| best.choose(&mut random)),
            Tie::InTurn => best.iter().find(|&&channel| Some(channel) > tuned).or(best.first()),
        };
        if let Some(&channel) = chosen {
            unheard.scan(channel, slot);
            tuned = Some(channel);
        }
        schedule.push(chosen.copied(), 1);
        slot += 1;
    }
    Ok(schedule)
}
