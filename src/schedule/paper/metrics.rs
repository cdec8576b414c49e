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
    /// The beacons, over all configurations, that go unheard beyond those that a recursive
    /// schedule lets pass. The EMDT exceeds the recursive one by this over |B||C|, so the optimum
    /// is a whole number here, and is compared exactly.
    pub waste: u64,
}

impl SlotMetrics {
    /// `None` if the schedule misses a configuration. Its slot must divide that of `intervals`.
    pub fn of(schedule: &SlotSchedule, intervals: &IntervalSet, channels: usize) -> Option<Self> {
        let fine = intervals.on_slots_of(schedule.slot());
        let (mut waste, mut makespan) = (0, 0);
        for &period in fine.periods() {
            let discovery = Discovered::by(schedule, period, channels)?;
            waste += discovery.waste;
            makespan = makespan.max(discovery.last);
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

/// How a schedule does on the configurations of one interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Discovered {
    /// The mean discovery time.
    pub mean: f64,
    last: u64,
    waste: u64,
}

impl Discovered {
    /// `None` if the schedule misses one of them.
    pub fn by(schedule: &SlotSchedule, period: u32, channels: usize) -> Option<Self> {
        let mut unheard = vec![true; channels * period as usize];
        let (period, count) = (u64::from(period), unheard.len() as u64);
        let (mut sum, mut last) = (0, 0);
        for (channel, slots) in schedule.visits() {
            for slot in slots.take(period as usize) {
                let configuration = channel as u64 * period + slot % period;
                if std::mem::take(&mut unheard[configuration as usize]) {
                    last = slot + 1;
                    sum += last;
                }
            }
        }
        // At best each of the first `count` slots discovers one.
        (!unheard.contains(&true)).then(|| Self {
            mean: sum as f64 / count as f64,
            last,
            waste: (sum - count * (count + 1) / 2) / period,
        })
    }
}
