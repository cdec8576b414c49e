//! The present, in monotonic and in wall time.

use std::time::Instant;

use jiff::Timestamp;

pub(super) fn now() -> (Instant, Timestamp) {
    (Instant::now(), Timestamp::now())
}
