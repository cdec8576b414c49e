//! The thread that flushes.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rusqlite::TransactionBehavior;

use super::database::{self, Fault};
use super::queue::{Counts, ROOM};
use super::runs::Runs;
use super::{Checkpoint, History, Settings, prune, write};
use crate::api::Event;

/// A machine without a battery clock may boot into any year. Nothing expires on its word until it
/// has had this long to be corrected.
const CLOCK_TRUSTED_AFTER: Duration = Duration::from_secs(600);
const EXPIRY_INTERVAL: Duration = Duration::from_secs(3600);
/// Making or checking the file waits this long, as on a single core it would delay the first dwell.
const RADIOS_HEAD_START: Duration = Duration::from_millis(500);

/// Dropping it makes a last flush, and waits for that.
#[derive(Debug)]
pub(crate) struct Writer {
    history: History,
    thread: Option<JoinHandle<()>>,
}

impl History {
    /// Starts flushing. `checkpoint` is called for each flush, on the writer's thread.
    pub fn start(
        &self,
        mut checkpoint: impl FnMut() -> Checkpoint + Send + 'static,
    ) -> io::Result<Writer> {
        let mut flusher = Flusher::new(self.clone(), self.0.created);
        let mut writer = Writer { history: self.clone(), thread: None };
        self.state().writing = true;
        writer.thread = Some(thread::Builder::new().name("history".into()).spawn(move || {
            flusher.look_for_trouble();
            loop {
                let goes_on = flusher.wait();
                flusher.flush(|| (checkpoint(), now()));
                if !goes_on {
                    break;
                }
            }
        })?);
        Ok(writer)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.history.state().writing = false;
        self.history.0.changed.notify_all();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

pub(super) fn now() -> (Instant, Timestamp) {
    (Instant::now(), Timestamp::now())
}

pub(super) struct Flusher {
    history: History,
    /// Taken from the queue, and kept until they are written.
    events: Vec<Event>,
    runs: Runs,
    began: Instant,
    expired: Option<Instant>,
    /// The inode of the file that was found sound.
    verified: Option<u64>,
}

impl Flusher {
    pub fn new(history: History, (instant, time): (Instant, Timestamp)) -> Self {
        let runs = Runs::new(instant, time);
        Self { history, events: Vec::new(), runs, began: instant, expired: None, verified: None }
    }

    /// So that `status` names a bad file or directory soon, and not a flush interval from now.
    fn look_for_trouble(&mut self) {
        let (state, changed) = (self.history.state(), &self.history.0.changed);
        drop(changed.wait_timeout_while(state, RADIOS_HEAD_START, |state| {
            state.writing && !state.flush_wanted
        }));
        let settings = self.history.state().settings.clone();
        if let Err(fault) = self.open(&settings) {
            self.history.report(Some(fault.describe(&settings.path())));
        }
    }

    /// Waits until a flush is due. Returns whether there will be another.
    fn wait(&self) -> bool {
        let mut state = self.history.state();
        loop {
            let left = state.settings.flush_interval.saturating_sub(self.began.elapsed());
            if left.is_zero() || state.flush_wanted || !state.writing {
                state.flush_wanted = false;
                return state.writing;
            }
            let woken = self.history.0.changed.wait_timeout(state, left);
            state = woken.unwrap_or_else(std::sync::PoisonError::into_inner).0;
        }
    }

    pub fn flush(&mut self, observe: impl FnOnce() -> (Checkpoint, (Instant, Timestamp))) {
        self.began = Instant::now();
        let settings = self.history.state().settings.clone();
        // Events first, so that the checkpoint is the newer of the two.
        let (events, dropped) = self.history.state().queue.take();
        self.events.extend(events);
        let (checkpoint, now) = observe();
        self.runs.check(now, checkpoint.listening_since, dropped.settled > 0);

        let trouble = match self.commit(&settings, &checkpoint, now) {
            Ok(()) => {
                let written = std::mem::take(&mut self.events);
                self.history.state().queue.written(&written);
                self.runs.written();
                (dropped != Counts::default()).then(|| {
                    format!(
                        "history leaves out events, since over {ROOM} came between two flushes; \
                         unless forged beacons are the cause, flush more often"
                    )
                })
            }
            Err(fault) => {
                if matches!(fault, Fault::Damaged) {
                    self.verified = None;
                }
                Some(fault.describe(&settings.path()))
            }
        };
        self.history.report(trouble);
        self.history.state().flushed = Some(self.began);
        self.history.0.changed.notify_all();
    }

    fn commit(
        &mut self,
        settings: &Settings,
        checkpoint: &Checkpoint,
        (instant, time): (Instant, Timestamp),
    ) -> Result<(), Fault> {
        let mut database = self.open(settings)?;
        let batch = database.transaction_with_behavior(TransactionBehavior::Immediate)?;
        write::runs(&batch, self.runs.unwritten())?;
        write::events(&batch, &self.events)?;
        write::checkpoint(&batch, checkpoint)?;
        if self.runs.steady_for() >= CLOCK_TRUSTED_AFTER
            && self.expired.is_none_or(|last| instant - last >= EXPIRY_INTERVAL)
        {
            prune::expire(&batch, time.checked_sub(settings.retention).unwrap_or(Timestamp::MIN))?;
            self.expired = Some(instant);
        }
        prune::shrink(&batch, settings.max_bytes)?;
        Ok(batch.commit()?)
    }

    fn open(&mut self, settings: &Settings) -> Result<rusqlite::Connection, Fault> {
        let database = database::open_or_create(&settings.path())?;
        let inode = Some(settings.path().metadata()?.ino());
        if self.verified != inode {
            database::verify(&database)?;
            self.verified = inode;
        }
        Ok(database)
    }
}
