//! Remembers networks, their events and the learned priors, in SQLite.
//!
//! The scan only ever adds to a bounded queue. A thread writes that out once a flush interval, in
//! one transaction. Whatever goes wrong with the file is a trouble to report, never a reason to
//! stop scanning or to replace the file, and the next flush tries again.

#[cfg(test)]
mod crash_tests;
mod database;
mod prune;
mod queue;
mod read;
mod runs;
#[cfg(test)]
mod tests;
mod timeline;
mod write;
mod writer;

use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde_json::Value;

use crate::api::{Event, Lookup, Network, Page};
use database::Fault;
use queue::Queue;
pub(crate) use writer::Writer;

/// A lookup first has the queue written out, unless that was done this lately.
const FRESH_FOR: Duration = Duration::from_secs(1);
/// How long a lookup waits for that, or for the file.
const PATIENCE: Duration = Duration::from_secs(4);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub directory: PathBuf,
    pub flush_interval: Duration,
    pub retention: Duration,
    pub max_bytes: u64,
}

/// The state of the scan at a flush.
#[derive(Clone, Debug, Default)]
pub(crate) struct Checkpoint {
    /// At least those heard since the last flush.
    pub networks: Vec<Network>,
    pub priors: Option<Value>,
    /// Since when some radio has listened without a break.
    pub listening_since: Option<Timestamp>,
}

/// What an earlier run left for a warm start.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Restored {
    pub networks: Vec<Network>,
    pub priors: Option<Value>,
}

#[derive(Clone, Debug)]
pub(crate) struct History(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    /// Never held during I/O.
    state: Mutex<State>,
    changed: Condvar,
    /// Before the first event, on both clocks.
    created: (Instant, Timestamp),
}

#[derive(Debug)]
struct State {
    settings: Settings,
    queue: Queue,
    trouble: Option<String>,
    /// When the last finished flush began.
    flushed: Option<Instant>,
    flush_wanted: bool,
    /// Whether a [`Writer`] exists.
    writing: bool,
}

impl History {
    pub fn new(settings: Settings) -> Self {
        let (queue, trouble, flushed) = Default::default();
        let state =
            State { settings, queue, trouble, flushed, flush_wanted: false, writing: false };
        let (state, created) = (Mutex::new(state), writer::now());
        Self(Arc::new(Shared { state, changed: Condvar::new(), created }))
    }

    /// The priors, and the longest known of the networks heard since a time. Creates nothing.
    pub fn restore(&self, heard_since: Timestamp, most: usize) -> Restored {
        self.read(|database| read::restored(database, heard_since, most)).unwrap_or_else(
            |trouble| {
                self.report(Some(trouble));
                Restored::default()
            },
        )
    }

    pub fn record(&self, event: &Event) {
        self.state().queue.push(event);
    }

    pub fn look_up(&self, lookup: &Lookup) -> Result<Page, String> {
        if lookup.after.is_none() {
            self.catch_up();
        }
        let page = self.read(|database| read::page(database, lookup).map(Some))?;
        // With no database, an empty answer is true only if nothing keeps one from being made.
        page.map_or_else(|| self.trouble().map_or(Ok(Page::default()), Err), Ok)
    }

    pub fn trouble(&self) -> Option<String> {
        self.state().trouble.clone()
    }

    pub fn reconfigure(&self, settings: Settings) {
        self.state().settings = settings;
        self.0.changed.notify_all();
    }

    fn catch_up(&self) {
        let now = Instant::now();
        let behind = |state: &mut State| {
            state.writing && state.flushed.is_none_or(|flushed| flushed + FRESH_FOR < now)
        };
        let mut state = self.state();
        if behind(&mut state) {
            state.flush_wanted = true;
            self.0.changed.notify_all();
            drop(self.0.changed.wait_timeout_while(state, PATIENCE, behind));
        }
    }

    /// Gives the default while there is no database.
    fn read<T: Default>(
        &self,
        query: impl FnOnce(&rusqlite::Connection) -> Result<T, Fault>,
    ) -> Result<T, String> {
        let path = self.state().settings.path();
        database::open(&path)
            .and_then(|database| database.as_ref().map_or_else(|| Ok(T::default()), query))
            .map_err(|fault| fault.describe(&path))
    }

    /// Logs a trouble when it begins and when it ends.
    fn report(&self, trouble: Option<String>) {
        if std::mem::replace(&mut self.state().trouble, trouble.clone()) != trouble {
            match trouble {
                Some(trouble) => tracing::warn!("{trouble}"),
                None => tracing::info!("history is written in full again"),
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Settings {
    fn path(&self) -> PathBuf {
        self.directory.join("history.sqlite")
    }
}
