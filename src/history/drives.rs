//! The times when the sensor moved. They separate the networks that it passed from those at home.

use std::collections::VecDeque;
use std::ops::Range;

use jiff::Timestamp;

use model::Network;

/// Older drives can be forgotten: their networks are already stored, or have left the table.
const MAX_DRIVES: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Drives(VecDeque<Range<Timestamp>>);

impl Drives {
    pub fn set_moving(&mut self, is_moving: bool, now: Timestamp) {
        match (self.0.back_mut().filter(|drive| drive.end == Timestamp::MAX), is_moving) {
            (Some(drive), false) => drive.end = now,
            (None, true) => self.0.push_back(now..Timestamp::MAX),
            _ => {}
        }
        if self.0.len() > MAX_DRIVES {
            self.0.pop_front();
        }
    }

    pub fn is_moving(&self) -> bool {
        self.0.back().is_some_and(|drive| drive.end == Timestamp::MAX)
    }

    /// Whether both its first and its latest frame were heard on the move.
    pub fn passed(&self, network: &Network) -> bool {
        let was_moving = |time| self.0.iter().any(|drive| drive.contains(time));
        was_moving(&network.first_seen) && was_moving(&network.last_seen)
    }
}
