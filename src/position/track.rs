//! Thins the sensor's positions to a track.

use jiff::Timestamp;
use model::{Position, TrackPoint, build};

/// The track has a point each time that the sensor has come this far, or twice its error.
const SPACING_M: f64 = 25.0;

#[derive(Debug, Default)]
pub struct Track {
    /// The last point of the current segment.
    last: Option<Position>,
    /// The latest position since then.
    skipped: Option<TrackPoint>,
}

impl Track {
    /// Takes the position at a time, or that there is none. Returns a point to store, if any.
    pub fn add(&mut self, time: Timestamp, position: Option<Position>) -> Option<TrackPoint> {
        let Some(position) = position else {
            self.last = None;
            return self.skipped.take();
        };
        let point = build!(TrackPoint {
            time,
            position,
            begins_segment: self.last.is_none(),
            private: false
        });
        let spacing = SPACING_M.max(2.0 * position.accuracy_m.unwrap_or(0.0));
        if self.last.is_some_and(|last| last.distance_m(&position) < spacing) {
            self.skipped = Some(point);
            return None;
        }
        (self.last, self.skipped) = (Some(position), None);
        Some(point)
    }
}
