//! Takes events off the radios' threads, through a bounded queue.
//!
//! [`Dispatcher::push`] runs under the scanner's lock, and only counts and queues. A thread of its
//! own adds the vendor, which may read a file, and passes each event to the history and the
//! subscribers. When the queue is full, events are dropped, and all three are told: subscribers
//! get `lagged`, the history claims nothing about that time, and `status` has a trouble.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use api::Feed;
use history::History;
use model::Event;
use vendors::Vendors;

use super::watch::Watch;

/// More than a table of the default size raises when all its networks are lost at once.
pub(super) const MAX_QUEUED_EVENTS: usize = 16_384;
/// No batch of events takes this long to deliver, unless a file blocks.
const MAX_DELIVERY_TIME: Duration = Duration::from_secs(20);
/// How long dropped events stay among the troubles.
const REPORT_DROPS_FOR: Duration = Duration::from_secs(600);

/// Dropping it ends the thread, once that has emptied the queue.
pub(super) struct Dispatcher(Arc<Shared>);

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "{count} events were dropped, as they came faster than they could be passed on; \
     check the machine's load and the disk that holds /usr/share/ieee-data"
)]
pub(super) struct EventsDropped {
    count: u64,
    latest: Instant,
}

struct Shared {
    feed: Feed,
    capacity: usize,
    queue: Mutex<Queue>,
    pushed: Condvar,
    delivered: Condvar,
}

#[derive(Default)]
struct Queue {
    /// The thread takes all at once, so any that were dropped came after the last of these.
    events: Vec<Event>,
    /// How many events have been delivered, or reported as dropped.
    done: u64,
    dropped: Option<EventsDropped>,
    /// Since when the thread has been delivering its present batch.
    busy_since: Option<Instant>,
    is_closed: bool,
    /// The thread is gone, so nobody may wait for it.
    has_ended: bool,
}

/// Wakes those who wait for the thread when it ends, also by a panic.
struct EndGuard<'a>(&'a Shared);

impl Drop for EndGuard<'_> {
    fn drop(&mut self) {
        self.0.queue().has_ended = true;
        self.0.delivered.notify_all();
    }
}

impl Dispatcher {
    pub fn start(
        capacity: usize,
        vendors: Arc<Vendors>,
        watch: Arc<Watch>,
        history: Option<History>,
    ) -> io::Result<Self> {
        let (feed, queue, pushed, delivered) = Default::default();
        let shared = Arc::new(Shared { feed, capacity, queue, pushed, delivered });
        let dispatcher = Self(Arc::clone(&shared));
        let deliver = move || shared.deliver(&vendors, &watch, history.as_ref());
        std::thread::Builder::new().name("events".to_owned()).spawn(deliver)?;
        Ok(dispatcher)
    }

    /// Gives the event back if the queue is full.
    pub fn push(&self, event: Event) -> Result<(), Box<Event>> {
        let mut queue = self.0.queue();
        self.0.feed.count_event();
        if queue.events.len() >= self.0.capacity {
            return Err(Box::new(event));
        }
        queue.events.push(event);
        let was_empty = queue.events.len() == 1;
        drop(queue);
        if was_empty {
            self.0.pushed.notify_one();
        }
        Ok(())
    }

    /// Returns once every event so far has been delivered.
    pub fn wait_until_delivered(&self) {
        let raised = self.0.feed.raised();
        self.wait_while(|queue| queue.done < raised);
    }

    /// Returns once the queue is at most half full. A replay can wait, and so need drop nothing.
    pub fn wait_for_room(&self) {
        let half = self.0.capacity / 2;
        self.wait_while(|queue| queue.events.len() > half);
    }

    fn wait_while(&self, is_pending: impl Fn(&Queue) -> bool) {
        let must_wait = |queue: &mut Queue| is_pending(queue) && !queue.has_ended;
        drop(self.0.delivered.wait_while(self.0.queue(), must_wait));
    }

    /// Whether events have stopped reaching the history and the subscribers.
    pub fn is_stuck(&self) -> bool {
        self.0.queue().busy_since.is_some_and(|since| since.elapsed() > MAX_DELIVERY_TIME)
    }

    pub fn feed(&self) -> &Feed {
        &self.0.feed
    }

    pub fn trouble(&self) -> Option<EventsDropped> {
        self.0.queue().recent_drops()
    }
}

impl Drop for Dispatcher {
    fn drop(&mut self) {
        self.0.queue().is_closed = true;
        self.0.pushed.notify_one();
    }
}

impl Shared {
    fn deliver(&self, vendors: &Vendors, watch: &Watch, history: Option<&History>) {
        let _guard = EndGuard(self);
        let mut number = 0;
        while let Some((events, raised)) = self.take() {
            for mut event in events {
                vendors.fill(&mut event.network);
                if let Some(history) = history {
                    history.record(&event);
                }
                // The history's answers are labelled when they are read, by the inventory of that day.
                watch.inventory().label(&mut event.network);
                self.feed.publish(number, event);
                number += 1;
            }
            if number < raised {
                self.report_drops(raised - number);
                history.inspect(|history| history.record_gap());
                self.feed.publish_gap(raised);
                number = raised;
            }
            let mut queue = self.queue();
            (queue.done, queue.busy_since) = (number, None);
            drop(queue);
            self.delivered.notify_all();
        }
    }

    /// Waits for events. Returns them, and how many had been raised by then, dropped ones too.
    fn take(&self) -> Option<(Vec<Event>, u64)> {
        let is_idle = |queue: &mut Queue| queue.events.is_empty() && !queue.is_closed;
        let woken = self.pushed.wait_while(self.queue(), is_idle);
        let mut queue = woken.unwrap_or_else(PoisonError::into_inner);
        let events = std::mem::take(&mut queue.events);
        queue.busy_since = Some(Instant::now());
        (!events.is_empty()).then(|| (events, self.feed.raised()))
    }

    fn report_drops(&self, count: u64) {
        let mut queue = self.queue();
        let earlier = queue.recent_drops().map_or(0, |dropped| dropped.count);
        let dropped = EventsDropped { count: earlier + count, latest: Instant::now() };
        queue.dropped = Some(dropped);
        drop(queue);
        if earlier == 0 {
            tracing::warn!("{dropped}");
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    fn recent_drops(&self) -> Option<EventsDropped> {
        self.dropped.filter(|dropped| dropped.latest.elapsed() < REPORT_DROPS_FOR)
    }
}
