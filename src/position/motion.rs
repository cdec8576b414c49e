//! Decides from the fixes whether the sensor is on the move.
//!
//! A receiver at rest reports both stray speeds and stray positions, so motion needs both: a speed
//! that lasts, and a distance that the receiver's error cannot explain.

use jiff::{SignedDuration, Timestamp};

use model::Position;

/// A slow walk.
const MIN_SPEED_MPS: f64 = 0.8;
const MIN_DURATION: SignedDuration = SignedDuration::from_secs(3);
const MIN_DISTANCE_M: f64 = 30.0;
/// Longer than a red light.
const STOPPED_AFTER: SignedDuration = SignedDuration::from_mins(3);
/// A sensor without a fix may be driving through a tunnel. After this long it counts as parked.
const STOPPED_WITHOUT_FIX_AFTER: SignedDuration = SignedDuration::from_mins(10);

#[derive(Debug, Default)]
pub(super) struct Motion {
    /// When and where the speed last rose above the minimum, while it has stayed there.
    set_off: Option<(Timestamp, Position)>,
    /// The latest fix that showed motion, until the sensor has stopped.
    last_moved: Option<Timestamp>,
    /// The first fix after that one.
    resting_since: Option<Timestamp>,
}

impl Motion {
    pub fn add(&mut self, time: Timestamp, position: Position, speed_mps: f64) {
        let has_speed = speed_mps >= MIN_SPEED_MPS;
        self.set_off = has_speed.then(|| self.set_off.unwrap_or((time, position)));
        let min_distance = MIN_DISTANCE_M.max(2.0 * position.accuracy_m.unwrap_or(0.0));
        let has_moved = self.set_off.is_some_and(|(since, from)| {
            time.duration_since(since) >= MIN_DURATION && from.distance_m(&position) >= min_distance
        });
        if has_moved {
            (self.last_moved, self.resting_since) = (Some(time), None);
        } else if time.duration_since(*self.resting_since.get_or_insert(time)) >= STOPPED_AFTER {
            self.last_moved = None;
        }
    }

    /// The next fix does not follow on from the last.
    pub fn interrupt(&mut self) {
        self.set_off = None;
    }

    pub fn is_moving(&self, now: Timestamp) -> bool {
        self.last_moved
            .is_some_and(|moved| now.duration_since(moved).abs() < STOPPED_WITHOUT_FIX_AFTER)
    }
}
