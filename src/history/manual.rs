//! Flushes by hand on a made-up clock, so that a test or a benchmark can write months in seconds.

use std::time::Instant;

use jiff::Timestamp;

use crate::flush::Flusher;
use crate::{Checkpoint, Error, History};

/// Stands in for a [`crate::Writer`], for one run of a daemon.
pub struct ManualWriter {
    flusher: Flusher,
    started: (Instant, Timestamp),
}

impl ManualWriter {
    pub fn new(history: History, start: Timestamp) -> Self {
        let started = (Instant::now(), start);
        Self { flusher: Flusher::new(history, started), started }
    }

    pub fn flush(&mut self, checkpoint: Checkpoint, time: Timestamp) -> Result<(), Error> {
        let instant = self.started.0 + time.duration_since(self.started.1).unsigned_abs();
        self.flusher.flush(|| (checkpoint, (instant, time)))
    }
}
