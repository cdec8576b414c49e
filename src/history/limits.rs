//! How many events and samples may wait for a flush.

/// How many events of each of the three kinds may wait.
pub(super) const MAX_QUEUED: usize = 2048;
/// Samples of each kind. A flush is asked for at half of it.
pub(super) const MAX_WAITING: usize = 16_384;
