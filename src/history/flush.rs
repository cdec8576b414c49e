//! One flush: the queued events and samples, and a checkpoint, in one transaction.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rusqlite::{Connection, TransactionBehavior};

use super::database::{self, FileVersion};
use super::error::{Error, Fault, Trouble};
use super::queue::Counts;
use super::runs::Runs;
use super::samples::Samples;
use super::{Checkpoint, History, Settings, listening, notes, places, prune, read, signals, write};
use model::Event;

/// A machine without a battery clock may boot into any year. Nothing expires until the clock has
/// had this long to be corrected.
const CLOCK_TRUSTED_AFTER: Duration = Duration::from_secs(600);
const EXPIRY_INTERVAL: Duration = Duration::from_secs(3600);

pub(super) struct Flusher {
    history: History,
    /// Taken from the queue, and kept until they are written.
    events: Vec<Event>,
    notes: BTreeMap<String, String>,
    samples: Option<Samples>,
    runs: Runs,
    expired: Option<Instant>,
    /// The file as this run last left it, intact. Any other version is checked before a write.
    verified: Option<FileVersion>,
}

impl Flusher {
    pub fn new(history: History, (instant, time): (Instant, Timestamp)) -> Self {
        let runs = Runs::new(instant, time);
        let (events, notes) = Default::default();
        Self { history, events, notes, samples: None, runs, expired: None, verified: None }
    }

    /// So that `status` names a bad file or directory soon, and not a flush interval from now.
    pub fn check_file(&mut self) {
        let path = self.history.state().settings.path();
        if let Err(error) = self.with_file(&path, |_, _| Ok(())) {
            self.history.set_troubles(vec![Trouble::Failed(error)]);
        }
    }

    pub fn flush(
        &mut self,
        observe: impl FnOnce() -> (Checkpoint, (Instant, Timestamp)),
    ) -> Result<(), Error> {
        let began = Instant::now();
        let settings = self.history.state().settings.clone();
        // Events first, so that the checkpoint is the newer of the two.
        let mut state = self.history.state();
        let (events, dropped) = state.queue.take();
        self.notes.append(&mut state.notes);
        drop(state);
        if self.events.is_empty() {
            // A copy would double the memory of a full queue.
            self.events = events;
        } else {
            self.events.extend(events);
        }
        let (checkpoint, now) = observe();
        // While these cannot be written, later ones wait in the history's own bounded buffer.
        self.samples.get_or_insert_with(|| std::mem::take(&mut self.history.state().samples));
        // On the move, a network's silence says nothing of whether it is up.
        let listening_since = checkpoint.listening_since.filter(|_| !self.history.is_moving());
        self.runs.check(now, listening_since, dropped.established + dropped.warnings > 0);

        let outcome = self.with_file(&settings.path(), |flusher, database| {
            flusher.commit(database, &settings, &checkpoint, now)
        });
        let troubles = match outcome.clone() {
            Ok(mut troubles) => {
                self.history.state().queue.written(&std::mem::take(&mut self.events));
                self.notes.clear();
                self.runs.written();
                troubles.extend((dropped != Counts::default()).then_some(Trouble::EventsDropped));
                let has_dropped = self.samples.take().is_some_and(|samples| samples.has_dropped);
                troubles.extend(has_dropped.then_some(Trouble::SamplesDropped));
                troubles
            }
            Err(error) => vec![Trouble::Failed(error)],
        };
        self.history.set_troubles(troubles);
        self.history.state().flushed = Some(began);
        self.history.0.changed.notify_all();
        outcome.map(drop)
    }

    /// Returns what had to be left out.
    fn commit(
        &mut self,
        database: &mut Connection,
        settings: &Settings,
        checkpoint: &Checkpoint,
        (instant, time): (Instant, Timestamp),
    ) -> Result<Vec<Trouble>, Fault> {
        // Exclusive, so that a reader is waited for once, and not each time that the cache spills.
        let batch = database.transaction_with_behavior(TransactionBehavior::Exclusive)?;
        let mut troubles = Vec::new();
        write::runs(&batch, self.runs.unwritten())?;
        if let Some(sweep) = &checkpoint.last_sweep {
            listening::write_sweep(&batch, sweep)?;
        }
        listening::write_silent_sensors(&batch, &checkpoint.silent_sensors, time)?;
        for (name, json) in &self.notes {
            notes::write(&batch, name, json)?;
        }
        let drives = self.history.state().drives.clone();
        write::events(&batch, &self.events, &drives)?;
        if let Some(samples) = &self.samples {
            signals::write(&batch, &samples.signals)?;
            places::write(&batch, samples)?;
        }
        match write::networks(&batch, &*checkpoint.networks, &drives, settings.max_bytes)? {
            0 => {}
            left_out => troubles.push(Trouble::NoRoom(left_out)),
        }

        let mut own_priors = self.history.state().own_priors.clone();
        if let Some(priors) = checkpoint.priors.as_ref().map(ToString::to_string) {
            if write::priors(&batch, &priors, own_priors.as_deref())? {
                own_priors = Some(priors);
            } else {
                troubles.push(Trouble::PriorsNotRead(settings.path()));
            }
        }

        let is_expiry_due = self.runs.steady_for() >= CLOCK_TRUSTED_AFTER
            && self.expired.is_none_or(|last| instant - last >= EXPIRY_INTERVAL);
        if is_expiry_due {
            prune::expire(&batch, time.checked_sub(settings.retention).unwrap_or(Timestamp::MIN))?;
            signals::thin(&batch, time)?;
        }
        prune::shrink(&batch, settings.max_bytes, time)?;
        self.forget_mended_rows(&batch)?;
        batch.commit()?;

        self.history.state().own_priors = own_priors;
        if is_expiry_due {
            self.expired = Some(instant);
        }
        Ok(troubles)
    }

    fn forget_mended_rows(&self, database: &Connection) -> Result<(), Fault> {
        let rows = self.history.state().bad_rows.clone();
        for row in rows {
            if !read::is_bad(database, row)? {
                self.history.state().bad_rows.remove(&row);
            }
        }
        Ok(())
    }

    /// Runs `work` only on a file that is known to be intact.
    fn with_file<T>(
        &mut self,
        path: &Path,
        work: impl FnOnce(&mut Self, &mut Connection) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let outcome = self.open(path).and_then(|mut database| {
            let outcome = work(self, &mut database);
            drop(database);
            self.verified = FileVersion::of(path);
            outcome
        });
        outcome.map_err(|fault| self.history.note_fault(path.to_owned(), fault))
    }

    fn open(&self, path: &Path) -> Result<Connection, Fault> {
        let version = FileVersion::of(path);
        if version.is_some() && version == self.history.state().damaged {
            return Err(Fault::Damaged);
        }
        database::open_or_create(path, version != self.verified)
    }
}
