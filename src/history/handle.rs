//! The handle through which the daemon records and looks up, and the state behind it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::database::{FileVersion, LOCK_TIMEOUT};
use super::drives::Drives;
use super::error::{Error, Fault, Trouble};
use super::queue::{Queue, is_lasting_warning};
use super::rows::RowId;
use super::samples::Samples;
use super::settings::Settings;
use super::{clock, database, notes, read};
use model::{Bssid, Event, Lookup, Network, Page};

/// A lookup begins with a flush, unless the last flush is more recent than this.
const LOOKUP_FLUSH_INTERVAL: Duration = Duration::from_secs(1);
/// How many unreadable rows are remembered. They are reported until they are corrected.
const MAX_BAD_ROWS: usize = 64;

/// What an earlier run left for a warm start.
#[derive(Debug, PartialEq)]
pub struct Restored<P> {
    pub networks: Vec<Network>,
    pub priors: Option<P>,
}

#[derive(Clone, Debug)]
pub struct History(pub(super) Arc<Shared>);

#[derive(Debug)]
pub(super) struct Shared {
    /// Never held during I/O.
    pub state: Mutex<HistoryState>,
    pub changed: Condvar,
    /// When this was created, in monotonic and in wall time. No event is earlier.
    pub created: (Instant, Timestamp),
}

#[derive(Debug)]
pub(super) struct HistoryState {
    pub settings: Settings,
    pub queue: Queue,
    pub samples: Samples,
    /// The notes that were set since the last flush, as JSON.
    pub notes: BTreeMap<String, String>,
    pub drives: Drives,
    /// The troubles of the latest flush. Before the first flush, those of the start.
    troubles: Vec<Trouble>,
    pub bad_rows: BTreeSet<RowId>,
    /// The file as it was when SQLite found it damaged. That version is not opened for writing.
    pub damaged: Option<FileVersion>,
    /// The stored priors that this run began from or last wrote. No others are overwritten.
    pub own_priors: Option<String>,
    /// When the last finished flush began.
    pub flushed: Option<Instant>,
    pub flush_wanted: bool,
    /// When the oldest warning in the queue was recorded.
    pub warned: Option<Instant>,
    /// Whether a [`crate::Writer`] exists.
    pub writing: bool,
}

impl History {
    pub fn new(settings: Settings) -> Self {
        let state = HistoryState {
            settings,
            queue: Queue::default(),
            samples: Samples::default(),
            notes: BTreeMap::new(),
            drives: Drives::default(),
            troubles: Vec::new(),
            bad_rows: BTreeSet::new(),
            damaged: None,
            own_priors: None,
            flushed: None,
            flush_wanted: false,
            warned: None,
            writing: false,
        };
        let (state, created) = (Mutex::new(state), clock::now());
        Self(Arc::new(Shared { state, changed: Condvar::new(), created }))
    }

    /// The priors, and up to `max` networks heard since a time, preferring those known longest.
    /// It does not create the file.
    pub fn restore<P: DeserializeOwned>(&self, heard_since: Timestamp, max: usize) -> Restored<P> {
        let stored = self.read(|database, bad_rows| {
            Ok((
                read::longest_known(database, heard_since, max, bad_rows)?,
                notes::read_json(database, "priors")?,
            ))
        });
        let (networks, json) = stored.unwrap_or_else(|error| {
            self.set_troubles(vec![Trouble::Failed(error)]);
            Default::default()
        });
        let priors = json.as_deref().and_then(|json| serde_json::from_str(json).ok());
        self.state().own_priors = json.filter(|_| priors.is_some());
        Restored { networks, priors }
    }

    /// The stored networks with these addresses, however long ago they were heard.
    pub fn networks(&self, bssids: impl IntoIterator<Item = Bssid>) -> Vec<Network> {
        self.read(|database, bad_rows| read::networks(database, bssids, bad_rows))
            .unwrap_or_default()
    }

    /// What an earlier run gave to [`Self::set_note`]. `None` if it is missing or cannot be read.
    pub fn note<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        self.read(|database, _| Ok(notes::read(database, name)?)).ok().flatten()
    }

    /// Has the next flush store a small value, together with the events recorded before it.
    pub fn set_note(&self, name: &str, value: &impl Serialize) {
        match serde_json::to_string(value) {
            Ok(json) => _ = self.state().notes.insert(name.to_owned(), json),
            Err(error) => tracing::error!("cannot store {name} in the history: {error}"),
        }
    }

    pub fn record(&self, event: &Event) {
        let mut state = self.state();
        state.queue.push(event);
        if is_lasting_warning(event) && state.warned.is_none() {
            state.warned = Some(Instant::now());
            self.0.changed.notify_all();
        }
    }

    /// Adds signals, observations or track points. `add` runs under the history's lock.
    pub fn sample(&self, add: impl FnOnce(&mut Samples)) {
        let mut state = self.state();
        let was_half_full = state.samples.is_half_full();
        add(&mut state.samples);
        if state.samples.is_half_full() && !was_half_full {
            state.flush_wanted = true;
            self.0.changed.notify_all();
        }
    }

    /// Networks that are only ever heard on the move are the first to be deleted, and are no part
    /// of a warm start.
    pub fn set_moving(&self, is_moving: bool, since: Timestamp) {
        self.state().drives.set_moving(is_moving, since);
    }

    pub fn is_moving(&self) -> bool {
        self.state().drives.is_moving()
    }

    /// Events were dropped before they got here, so that time does not count as listened to.
    pub fn record_gap(&self) {
        self.state().queue.mark_gap();
    }

    pub fn look_up(&self, lookup: &Lookup) -> Result<Page, Error> {
        if lookup.after.is_none() {
            self.flush_if_older(LOOKUP_FLUSH_INTERVAL, LOCK_TIMEOUT);
        }
        let zones = self.state().settings.private_zones.clone();
        let page = self
            .read(|database, bad_rows| read::page(database, lookup, &zones, bad_rows).map(Some))?;
        // If the database could not be created, an empty answer would be wrong: give the error.
        match (page, &self.state().troubles[..]) {
            (None, [Trouble::Failed(error)]) => Err(error.clone()),
            (page, _) => Ok(page.unwrap_or_default()),
        }
    }

    pub fn troubles(&self) -> Vec<Trouble> {
        let state = self.state();
        let bad_rows = state.bad_rows.first().map(|&row| state.bad_rows_trouble(row));
        state.troubles.iter().cloned().chain(bad_rows).collect()
    }

    pub fn reconfigure(&self, settings: Settings) {
        self.state().settings = settings;
        self.0.changed.notify_all();
    }

    /// Returns once all that was recorded so far has been flushed.
    pub fn flush_now(&self) {
        self.flush_if_older(Duration::ZERO, Duration::MAX);
    }

    fn flush_if_older(&self, max_age: Duration, timeout: Duration) {
        let now = Instant::now();
        let behind = |state: &mut HistoryState| {
            state.writing && state.flushed.is_none_or(|flushed| flushed + max_age < now)
        };
        let mut state = self.state();
        if behind(&mut state) {
            state.flush_wanted = true;
            self.0.changed.notify_all();
            drop(self.0.changed.wait_timeout_while(state, timeout, behind));
        }
    }

    /// Gives the default while there is no database. The query lists the rows that it skipped.
    pub(super) fn read<T: Default>(
        &self,
        query: impl FnOnce(&rusqlite::Connection, &mut Vec<RowId>) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let (path, mut skipped) = (self.state().settings.path(), Vec::new());
        let outcome = database::open(&path).and_then(|database| match database {
            Some(database) => query(&database, &mut skipped),
            None => Ok(T::default()),
        });
        self.note_bad_rows(skipped);
        outcome.map_err(|fault| self.note_fault(path, fault))
    }

    pub(super) fn note_bad_rows(&self, rows: Vec<RowId>) {
        let mut state = self.state();
        let first = rows.first().filter(|_| state.bad_rows.is_empty());
        let trouble = first.map(|&row| state.bad_rows_trouble(row));
        let room = MAX_BAD_ROWS - state.bad_rows.len();
        state.bad_rows.extend(rows.into_iter().take(room));
        drop(state);
        if let Some(trouble) = trouble {
            tracing::warn!("{trouble}");
        }
    }

    /// Every fault passes through here, so the writer also stops when a reader finds damage.
    pub(super) fn note_fault(&self, path: PathBuf, fault: Fault) -> Error {
        if matches!(fault, Fault::Damaged) {
            let version = FileVersion::of(&path);
            self.state().damaged = version;
        }
        Error { path, fault }
    }

    /// Logs each trouble when it begins, and logs when the last has ended.
    pub(super) fn set_troubles(&self, troubles: Vec<Trouble>) {
        let before = std::mem::replace(&mut self.state().troubles, troubles.clone());
        for trouble in &troubles {
            if !before.iter().any(|earlier| earlier.is_same_as(trouble)) {
                tracing::warn!("{trouble}");
            }
        }
        if troubles.is_empty() && !before.is_empty() {
            tracing::info!("history is written in full again");
        }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, HistoryState> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl HistoryState {
    fn bad_rows_trouble(&self, RowId { table, rowid }: RowId) -> Trouble {
        Trouble::BadRows { path: self.settings.path(), table: table.name(), rowid }
    }
}
