//! When to ask the kernel for its next scan, and of how many channels.

use crate::settings::Settings;
use model::{Micros, Moment};

/// A radio is away for about a third of a second, and then has twice that for its traffic.
const CHANNELS_PER_REQUEST: usize = 3;
const PAUSE: Micros = Micros::from_millis(700);
/// How soon to ask again when the radio has put a request off.
const RETRY: Micros = Micros::from_millis(250);
/// Another program's scan gets in the way now and then, so fewer refusals in a row are no trouble.
const REFUSALS_FOR_TROUBLE: u32 = 5;

#[derive(Debug)]
pub(super) struct KernelScanPace {
    pub next_at: Moment,
    refusals: u32,
}

impl KernelScanPace {
    pub fn new(now: Moment) -> Self {
        Self { next_at: now, refusals: 0 }
    }

    /// `limits_off_channel_time` holds on a connected radio, after the first sweep.
    pub fn channels(limits_off_channel_time: bool) -> usize {
        if limits_off_channel_time { 1 } else { CHANNELS_PER_REQUEST }
    }

    /// A request kept the radio away for `took`, until `now`.
    pub fn scanned(
        &mut self,
        took: Micros,
        limits_off_channel_time: bool,
        settings: &Settings,
        now: Moment,
    ) {
        let off_channel = if limits_off_channel_time { settings.off_channel_share } else { 1.0 };
        let share = off_channel.min(settings.planner.duty_cycle);
        let pause = Micros((took.0 as f64 * (1.0 / share - 1.0)) as u64);
        let min_pause = if limits_off_channel_time { Micros::ZERO } else { PAUSE };
        (self.next_at, self.refusals) = (now + pause.max(min_pause), 0);
    }

    pub fn postponed(&mut self, now: Moment) {
        self.next_at = now + RETRY;
    }

    /// Tells whether the refusals have become a trouble.
    pub fn refused(&mut self, now: Moment) -> bool {
        (self.next_at, self.refusals) = (now + PAUSE, self.refusals.saturating_add(1));
        self.refusals >= REFUSALS_FOR_TROUBLE
    }
}
