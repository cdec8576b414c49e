//! Bounds the number of clients without letting them lock others out.
//!
//! While there is room, a client may idle or stall for as long as it likes. When there is none,
//! the one that has gone longest without reading an answer is disconnected. A subscriber that has
//! read all its events never is, so subscribers get only some of the slots.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use tokio::sync::Notify;

pub(super) const MAX_CLIENTS: usize = 256;
pub(super) const MAX_SUBSCRIBERS: usize = 224;
/// A subscriber that has read nothing for this long may be replaced by a new one.
pub(super) const STALLED_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct ClientSlots(Mutex<Vec<Weak<Slot>>>);

/// One client's place, which is free again once this is dropped.
#[derive(Default)]
pub(super) struct Slot {
    activity: Mutex<Activity>,
    eviction: Notify,
}

#[derive(Clone, Copy, Default)]
struct Activity {
    /// `None` while the client is waiting for the server.
    idle_since: Option<Instant>,
    subscribed: bool,
}

impl ClientSlots {
    pub fn admit(&self) -> Arc<Slot> {
        let taken = self.taken();
        if taken.len() >= MAX_CLIENTS {
            self.evict_one(&taken, Duration::ZERO);
        }
        let slot = Arc::<Slot>::default();
        slot.mark_waiting_for_client();
        lock(&self.0).push(Arc::downgrade(&slot));
        slot
    }

    /// Returns whether there was room.
    pub fn subscribe(&self, slot: &Slot) -> bool {
        let mut subscribers = self.taken();
        subscribers.retain(|other| lock(&other.activity).subscribed);
        let room =
            subscribers.len() < MAX_SUBSCRIBERS || self.evict_one(&subscribers, STALLED_AFTER);
        lock(&slot.activity).subscribed = room;
        room
    }

    fn taken(&self) -> Vec<Arc<Slot>> {
        let mut slots = lock(&self.0);
        slots.retain(|slot| slot.strong_count() > 0);
        slots.iter().filter_map(Weak::upgrade).collect()
    }

    fn evict_one(&self, candidates: &[Arc<Slot>], min_idle: Duration) -> bool {
        let slowest = (candidates.iter())
            .filter_map(|slot| Some((lock(&slot.activity).idle_since?, slot)))
            .min_by_key(|&(since, _)| since)
            .filter(|(since, _)| since.elapsed() >= min_idle);
        let Some((_, slot)) = slowest else { return false };
        lock(&self.0).retain(|other| other.as_ptr() != Arc::as_ptr(slot));
        slot.eviction.notify_one();
        true
    }
}

impl Slot {
    /// From now on the server waits for the client to ask, or to read.
    pub fn mark_waiting_for_client(&self) {
        lock(&self.activity).idle_since = Some(Instant::now());
    }

    /// From now on the client waits for an event.
    pub fn mark_waiting_for_event(&self) {
        lock(&self.activity).idle_since = None;
    }

    pub async fn evicted(&self) {
        self.eviction.notified().await;
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
