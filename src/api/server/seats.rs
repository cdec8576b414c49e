//! Bounds the number of clients without letting them lock others out.
//!
//! While there is room, a client may idle or stall for as long as it likes. When there is none,
//! the one that has gone longest without taking an answer makes way. A subscriber that has taken
//! all its events never has to, so subscribers get only some of the seats.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use tokio::sync::Notify;

pub(super) const MAX_CLIENTS: usize = 256;
pub(super) const MAX_SUBSCRIBERS: usize = 224;
/// A subscriber that has taken nothing for this long makes way for a new one.
pub(super) const STALLED_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Seats(Mutex<Vec<Weak<Seat>>>);

/// One client's place, which is free again once this is dropped.
#[derive(Default)]
pub(super) struct Seat {
    state: Mutex<State>,
    eviction: Notify,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// `None` while the client is waiting for the server.
    awaited_since: Option<Instant>,
    subscribed: bool,
}

impl Seats {
    pub fn admit(&self) -> Arc<Seat> {
        let taken = self.taken();
        if taken.len() >= MAX_CLIENTS {
            self.evict_one(&taken, Duration::ZERO);
        }
        let seat = Arc::<Seat>::default();
        seat.await_client();
        lock(&self.0).push(Arc::downgrade(&seat));
        seat
    }

    /// Returns whether there was room.
    pub fn subscribe(&self, seat: &Seat) -> bool {
        let mut subscribers = self.taken();
        subscribers.retain(|other| lock(&other.state).subscribed);
        let room =
            subscribers.len() < MAX_SUBSCRIBERS || self.evict_one(&subscribers, STALLED_AFTER);
        lock(&seat.state).subscribed = room;
        room
    }

    fn taken(&self) -> Vec<Arc<Seat>> {
        let mut seats = lock(&self.0);
        seats.retain(|seat| seat.strong_count() > 0);
        seats.iter().filter_map(Weak::upgrade).collect()
    }

    fn evict_one(&self, candidates: &[Arc<Seat>], least_wait: Duration) -> bool {
        let slowest = (candidates.iter())
            .filter_map(|seat| Some((lock(&seat.state).awaited_since?, seat)))
            .min_by_key(|&(since, _)| since)
            .filter(|(since, _)| since.elapsed() >= least_wait);
        let Some((_, seat)) = slowest else { return false };
        lock(&self.0).retain(|other| other.as_ptr() != Arc::as_ptr(seat));
        seat.eviction.notify_one();
        true
    }
}

impl Seat {
    /// From now on the server waits for the client to ask, or to read.
    pub fn await_client(&self) {
        lock(&self.state).awaited_since = Some(Instant::now());
    }

    /// From now on the client waits for an event.
    pub fn await_event(&self) {
        lock(&self.state).awaited_since = None;
    }

    pub async fn evicted(&self) {
        self.eviction.notified().await;
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
