//! Which configurations (channel, interval, offset) a schedule has yet to discover.
//!
//! The table has a byte for each configuration, so it grows with the sum of the intervals and
//! never with their LCM. The channels of one offset lie side by side, which makes the gains of all
//! channels in a slot a few vector additions.

use super::{IntervalSet, ScheduleError};

const LANES: usize = 16;
/// A gain is counted in a byte.
const MAX_INTERVALS: u64 = u8::MAX as u64;
/// Every slot may become a dwell, and a plan holds them all.
const MAX_SLOTS: u64 = 1 << 23;
/// Slots times intervals, which bounds both the table and the time to fill it.
const MAX_STEPS: u64 = 1 << 28;

#[derive(Clone, Debug)]
pub(super) struct Unheard {
    /// Only those with something left to discover, which for most of a schedule are few.
    intervals: Vec<Interval>,
    cells: Vec<[u8; LANES]>,
    row_width: usize,
    gains: Vec<[u8; LANES]>,
    channels: usize,
}

#[derive(Clone, Copy, Debug)]
struct Interval {
    period: u32,
    /// A row is one offset.
    first_row: usize,
    remaining: usize,
}

impl Interval {
    fn row(&self, slot: u32) -> usize {
        self.first_row + (slot % self.period) as usize
    }
}

impl Unheard {
    pub fn check_size(set: &IntervalSet, channels: usize) -> Result<(), ScheduleError> {
        let row_width = channels.div_ceil(LANES);
        let count = set.periods().len() as u64;
        for (what, needed, limit) in [
            ("intervals", count, MAX_INTERVALS),
            ("slots", set.least_makespan(channels), MAX_SLOTS),
            ("steps", set.least_makespan(row_width * LANES) * count, MAX_STEPS),
        ] {
            if needed > limit {
                return Err(ScheduleError::TooLarge { what, needed, limit });
            }
        }
        Ok(())
    }

    pub fn new(set: &IntervalSet, channels: usize) -> Result<Self, ScheduleError> {
        Self::check_size(set, channels)?;
        let row_width = channels.div_ceil(LANES);
        let (mut intervals, mut rows) = (Vec::new(), 0);
        for &period in set.periods() {
            intervals.push(Interval {
                period,
                first_row: rows,
                remaining: period as usize * channels,
            });
            rows += period as usize;
        }
        Ok(Self {
            intervals,
            cells: vec![[1; LANES]; rows * row_width],
            row_width,
            gains: vec![[0; LANES]; row_width],
            channels,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.intervals.is_empty()
    }

    /// For each channel, how many configurations a scan in `slot` would discover, had the
    /// `lead_in` slots before it been spent on that channel too.
    pub fn gains(&mut self, slot: u32, lead_in: u32) -> &[u8] {
        self.gains.fill([0; LANES]);
        // A lead-in as long as a period has heard all of that period's offsets.
        for interval in self.intervals.iter().filter(|interval| interval.period > lead_in) {
            let row = &self.cells[interval.row(slot) * self.row_width..];
            for (gains, cells) in self.gains.iter_mut().zip(row) {
                *gains = std::array::from_fn(|lane| gains[lane] + cells[lane]);
            }
        }
        &self.gains.as_flattened()[..self.channels]
    }

    /// Collects the channels that gain the most in `slot`, rising, and returns that gain.
    /// Collects none if no channel gains anything.
    pub fn best_channels(&mut self, slot: u32, best: &mut Vec<usize>) -> u8 {
        let gains = self.gains(slot, 0);
        let most = gains.iter().copied().max().unwrap_or(0);
        best.clear();
        if most > 0 {
            best.extend((0..gains.len()).filter(|&channel| gains[channel] == most));
        }
        most
    }

    pub fn scan(&mut self, channel: usize, slot: u32) {
        self.intervals.retain_mut(|interval| {
            let cells = &mut self.cells[interval.row(slot) * self.row_width + channel / LANES];
            interval.remaining -= usize::from(std::mem::take(&mut cells[channel % LANES]));
            interval.remaining > 0
        });
    }
}
