//! The paper's four metrics of a schedule.

use super::{IntervalSet, SlotSchedule};
use model::Tu;

/// In the slots of the interval set that was measured against, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SlotMetrics {
    /// The expected mean discovery time.
    pub emdt: f64,
    /// The slot of the last discovery.
    pub makespan: u64,
    pub active: u64,
    /// Returning to the same channel after idle slots is no switch.
    pub switches: u64,
    /// How many more beacons pass before their discovery than in a recursive schedule, summed over
    /// all configurations. EMDT = recursive EMDT + waste / (|B| |C|). As an integer, it can be
    /// compared exactly.
    pub waste: u64,
}

impl SlotMetrics {
    /// `None` if the schedule misses a configuration. Its slot must divide that of `intervals`.
    pub fn of(schedule: &SlotSchedule, intervals: &IntervalSet, channels: usize) -> Option<Self> {
        let fine = intervals.on_slots_of(schedule.slot());
        let (mut waste, mut makespan) = (0, 0);
        for &period in fine.periods() {
            let (mut count, mut sum) = (0, 0);
            discover(schedule, period, channels, |_, slot| {
                (count, sum, makespan) = (count + 1, sum + slot, makespan.max(slot + 1));
            });
            if count < u64::from(period) * channels as u64 {
                return None;
            }
            // At best each of the first `count` slots discovers one.
            waste += (sum - count * (count - 1) / 2) / u64::from(period);
        }
        let visited = || schedule.visits().map(|(channel, _)| channel);
        let switches = visited().zip(visited().skip(1)).filter(|(from, to)| from != to).count();
        let active: u64 = schedule.visits().map(|(_, slots)| slots.end - slots.start).sum();
        let ratio = u64::from(intervals.slot().0 / schedule.slot().0);
        let waste = waste.div_ceil(ratio);
        Some(Self {
            emdt: intervals.emdt_with(waste, channels),
            makespan: makespan.div_ceil(ratio),
            active: active.div_ceil(ratio),
            switches: switches as u64,
            waste,
        })
    }

    /// For a schedule that a strategy made for these very intervals and channels.
    pub fn of_complete(schedule: &SlotSchedule, intervals: &IntervalSet, channels: usize) -> Self {
        Self::of(schedule, intervals, channels).expect("every strategy makes a complete schedule")
    }
}

/// The mean time, in TU and not rounded to slots, until a complete schedule finds a network with
/// this interval. The channels are as likely as their weights say.
pub fn mean_wait(schedule: &SlotSchedule, Tu(interval): Tu, channel_weights: &[f64]) -> f64 {
    let period = u32::from(interval / schedule.slot().0);
    let mut sums = vec![0; channel_weights.len()];
    discover(schedule, period, sums.len(), |channel, slot| sums[channel] += slot);
    let weighted: f64 = sums.iter().zip(channel_weights).map(|(&sum, by)| sum as f64 * by).sum();
    let slots = weighted / channel_weights.iter().sum::<f64>() / f64::from(period) + 0.5;
    slots * f64::from(schedule.slot().0)
}

/// Calls `found` with the channel and the slot of each discovery for one interval.
fn discover(
    schedule: &SlotSchedule,
    period: u32,
    channels: usize,
    mut found: impl FnMut(usize, u64),
) {
    let period = period as usize;
    let mut unheard = vec![true; channels * period];
    let mut remaining = unheard.len();
    for (channel, slots) in schedule.visits() {
        let (start, offsets) = (slots.start as usize % period, &mut unheard[channel * period..]);
        for (slot, offset) in slots.zip((start..period).chain(0..start)) {
            if std::mem::take(&mut offsets[offset]) {
                found(channel, slot);
                remaining -= 1;
            }
        }
        if remaining == 0 {
            break;
        }
    }
}
