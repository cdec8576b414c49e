//! Carries events to the subscribers through one ring, which the publisher never waits for.
//!
//! An event is counted when the table changes, and published later, from another thread. Its number
//! is the count before it, so a snapshot that holds the count tells which events it reflects.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use tokio::sync::broadcast;

use crate::protocol::message;
use model::{Event, Network};

/// How far a subscriber may fall behind.
pub(super) const RING_EVENTS: usize = 2048;

#[derive(Debug)]
pub struct Feed {
    ring: broadcast::Sender<Item>,
    raised: AtomicU64,
}

/// The table as it was after a known number of events.
#[derive(Debug)]
pub struct Snapshot {
    pub networks: Vec<Network>,
    /// [`Feed::raised`], read under the same lock as the table.
    pub events: u64,
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Event(Arc<NumberedEvent>),
    /// Events were dropped. The next one to be published has this number.
    Gap(u64),
}

#[derive(Debug)]
pub(super) struct NumberedEvent {
    pub number: u64,
    pub event: Event,
    line: OnceLock<Box<[u8]>>,
}

impl Default for Feed {
    fn default() -> Self {
        Self { ring: broadcast::Sender::new(RING_EVENTS), raised: AtomicU64::new(0) }
    }
}

impl Feed {
    /// Counts an event and returns its number. Call it under the lock that guards the table.
    pub fn count_event(&self) -> u64 {
        self.raised.fetch_add(1, Ordering::SeqCst)
    }

    /// How many events have been counted.
    pub fn raised(&self) -> u64 {
        self.raised.load(Ordering::SeqCst)
    }

    /// Events must be published in the order of their numbers.
    pub fn publish(&self, number: u64, event: Event) {
        if self.ring.receiver_count() > 0 {
            let numbered = NumberedEvent { number, event, line: OnceLock::new() };
            let _ = self.ring.send(Item::Event(Arc::new(numbered)));
        }
    }

    /// Tells the subscribers that no more events before number `next` will be published.
    pub fn publish_gap(&self, next: u64) {
        let _ = self.ring.send(Item::Gap(next));
    }

    /// Gets at least every event that is counted after this returns.
    pub(super) fn subscribe(&self) -> broadcast::Receiver<Item> {
        self.ring.subscribe()
    }
}

impl NumberedEvent {
    /// Encoded once for all subscribers.
    pub fn line(&self) -> &[u8] {
        self.line.get_or_init(|| message("event", &self.event).into())
    }
}
