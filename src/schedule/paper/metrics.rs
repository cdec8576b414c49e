//! The paper's four metrics of a schedule.

use super::{IntervalSet, SlotSchedule};

/// In the slots of the interval set that was measured against, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SlotMetrics {
    /// The expected mean discovery time.
    pub emdt: f64,
    /// The slot of the last discovery.
    pub makespan: u64,
    pub active: u64,
    /// Returning to the same channel after idle slots is no switch.
    pub switches: u64,
}

impl SlotMetrics {
    /// `None` if the schedule misses a configuration. Its slot must divide that of `intervals`.
    pub fn of(schedule: &SlotSchedule, intervals: &IntervalSet, channels: usize) -> Option<Self> {
        let fine = intervals.on_slots_of(schedule.slot());
        let (mut emdt, mut makespan) = (0.0, 0);
        for &period in fine.periods() {
            let (sum, last) = discovery_times(schedule, period.into(), channels)?;
            emdt += sum as f64 / f64::from(period);
            makespan = makespan.max(last);
        }
        emdt /= (channels * fine.periods().len()) as f64;

        let visited = || schedule.visits().map(|(channel, _)| channel);
        let switches = visited().zip(visited().skip(1)).filter(|(from, to)| from != to).count();
        let active: u64 = schedule.visits().map(|(_, slots)| slots.end - slots.start).sum();
        // A discovery counts at the end of its slot, half a slot after its mean moment.
        let ratio = u64::from(intervals.slot().0 / schedule.slot().0);
        Some(Self {
            emdt: (emdt - 0.5) / ratio as f64 + 0.5,
            makespan: makespan.div_ceil(ratio),
            active: active.div_ceil(ratio),
            switches: switches as u64,
        })
    }
}

/// The sum and the last of the discovery times of one interval's configurations, if all have one.
fn discovery_times(schedule: &SlotSchedule, period: u64, channels: usize) -> Option<(u64, u64)> {
    let mut unheard = vec![true; channels * period as usize];
    let (mut sum, mut last) = (0, 0);
    for (channel, slots) in schedule.visits() {
        for slot in slots.take(period as usize) {
            if std::mem::take(&mut unheard[(channel as u64 * period + slot % period) as usize]) {
                last = slot + 1;
                sum += last;
            }
        }
    }
    (!unheard.contains(&true)).then_some((sum, last))
}
