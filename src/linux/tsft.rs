//! Finds when a frame was on the air, from the radio's own timer. No I/O.
//!
//! A USB adapter passes frames to the host in batches, so the kernel's timestamps are late by
//! varying amounts. Radiotap's TSFT is exact, but on another clock. Arrival less TSFT is the offset
//! between the clocks plus the delay, so its recent minimum is the best estimate of the offset.

use model::{Micros, Moment};

/// The minimum is taken over this window and the one before it. At 100 ppm the clocks drift
/// apart by 0.4 ms in that time.
const WINDOW: Micros = Micros::from_secs(2);
/// A frame that seems later than this shows that the timer has jumped.
const MAX_DELAY: Micros = Micros::from_millis(50);

#[derive(Default)]
pub(super) struct TsftClock {
    last_tsft: u64,
    window_end: Moment,
    /// The least arrival less TSFT, in the previous window and in this one.
    offsets: [Option<i128>; 2],
}

impl TsftClock {
    /// Never later than `arrival`, and at most [`MAX_DELAY`] earlier.
    pub fn time_on_air(&mut self, tsft: u64, arrival: Moment) -> Moment {
        if arrival >= self.window_end {
            let previous = self.offsets[1].filter(|_| arrival < self.window_end + WINDOW);
            (self.offsets, self.window_end) = ([previous, None], arrival + WINDOW);
        }
        let offset = i128::from(arrival.0) - i128::from(tsft);
        let least = self.offsets.into_iter().flatten().fold(offset, i128::min);
        let delay =
            u64::try_from(offset - least).map(Micros).ok().filter(|&delay| delay <= MAX_DELAY);
        // Some drivers fill the field with a constant.
        let has_advanced = tsft > std::mem::replace(&mut self.last_tsft, tsft);
        let Some(delay) = delay.filter(|_| has_advanced) else {
            self.offsets = [None, Some(offset)];
            return arrival;
        };
        self.offsets[1] = Some(self.offsets[1].map_or(offset, |least| least.min(offset)));
        arrival - delay
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_that_come_in_batches_get_their_time_on_air_in_spite_of_drift() {
        let mut clock = TsftClock::default();
        for on_air in (1_000_000..60_000_000u64).step_by(10_243) {
            let arrival = on_air.next_multiple_of(16_000);
            let tsft = 7_000_000_000 + on_air - on_air / 10_000;
            let error = clock.time_on_air(tsft, Moment(arrival)).0.abs_diff(on_air);
            assert!(on_air < 3_000_000 || error < 600, "{error} µs off at {on_air}");
        }
    }

    #[test]
    fn a_timer_that_stands_still_or_jumps_misdates_nothing() {
        let mut clock = TsftClock::default();
        let timers = [0, 0, 0, 5_000_000, 5_010_000, 300, 10_300, u64::MAX, 1];
        for (tsft, arrival) in timers.into_iter().zip((1_000_000..).step_by(10_000)) {
            assert_eq!(clock.time_on_air(tsft, Moment(arrival)), Moment(arrival));
        }
    }
}
