//! The grid of time units, and the drift of an access point's clock.

use model::{Micros, Moment};

/// The first whole TU that is not before `time`.
pub(super) fn ceil_to_tu(time: Moment) -> Moment {
    Moment(time.0.next_multiple_of(Micros::TU.0))
}

/// How far a beacon can move against our clock in `time`: 802.11 lets a TSF timer be off by
/// 100 ppm.
pub fn max_drift(time: Micros) -> Micros {
    time / 10_000
}
