//! The time for a replay's warnings, which is that of its frames.

use std::time::Duration;

use jiff::Timestamp;
use model::{Micros, Moment};

/// How often the watch is updated.
pub(crate) const PERIOD: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReplayClock {
    /// It stands still while a capture's time steps back.
    now: Moment,
    latest_frame: Option<Timestamp>,
    next_update: Moment,
}

impl ReplayClock {
    /// Takes the time of a frame, and returns whether an update is due.
    pub fn advance(&mut self, time: Timestamp) -> bool {
        let step = time.duration_since(self.latest_frame.replace(time).unwrap_or(time));
        self.now += Micros(step.as_micros().clamp(0, u32::MAX.into()) as u64);
        let is_due = self.now >= self.next_update;
        if is_due {
            self.next_update = self.now + Micros(PERIOD.as_micros() as u64);
        }
        is_due
    }

    pub fn now(self) -> (Moment, Timestamp) {
        (self.now, self.latest_frame.unwrap_or_else(Timestamp::now))
    }
}
