//! Carries events from the scan to the subscribers through one ring, which the scan never waits
//! for. Events are numbered, so that a snapshot can say which of them it already reflects.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use tokio::sync::broadcast;

use crate::api::protocol::message;
use crate::api::{Event, Network};

/// How far a subscriber may fall behind.
pub(super) const RING_EVENTS: usize = 2048;

/// The table must change, and `publish` and `snapshot` be called, under one and the same lock.
#[derive(Debug)]
pub(crate) struct Feed {
    ring: broadcast::Sender<Arc<Entry>>,
    published: AtomicU64,
}

/// The table as it was after a known number of events.
#[derive(Debug)]
pub(crate) struct Snapshot {
    pub networks: Vec<Network>,
    pub(super) events: u64,
}

#[derive(Debug)]
pub(super) struct Entry {
    /// How many events came before it.
    pub number: u64,
    pub event: Event,
    line: OnceLock<Box<[u8]>>,
}

impl Default for Feed {
    fn default() -> Self {
        Self { ring: broadcast::Sender::new(RING_EVENTS), published: AtomicU64::new(0) }
    }
}

impl Feed {
    pub fn publish(&self, event: &Event) {
        let number = self.published.fetch_add(1, Ordering::SeqCst);
        if self.ring.receiver_count() > 0 {
            let entry = Entry { number, event: event.clone(), line: OnceLock::new() };
            let _ = self.ring.send(Arc::new(entry));
        }
    }

    pub fn snapshot(&self, networks: Vec<Network>) -> Snapshot {
        Snapshot { networks, events: self.published() }
    }

    pub(super) fn published(&self) -> u64 {
        self.published.load(Ordering::SeqCst)
    }

    /// Gets at least every event that `published` has not counted when this returns.
    pub(super) fn subscribe(&self) -> broadcast::Receiver<Arc<Entry>> {
        self.ring.subscribe()
    }
}

impl Entry {
    /// Encoded once for all subscribers, and not on the scan's thread.
    pub fn line(&self) -> &[u8] {
        self.line.get_or_init(|| message("event", &self.event).into())
    }
}
