//! The thread that flushes.

use std::io;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::clock::now;
use super::error::{Error, Fault};
use super::flush::Flusher;
use super::{Checkpoint, History};

/// A warning is written this soon, so that a crash does not make the next run repeat it.
const WARNING_FLUSH_DELAY: Duration = Duration::from_secs(1);

/// Making or checking the file waits this long, as on a single core it would delay the first dwell.
const START_DELAY: Duration = Duration::from_millis(500);
/// How long the last flush is retried while another program holds a lock on the file.
const LAST_FLUSH_TIMEOUT: Duration = Duration::from_secs(15);

/// What each flush asks of the scan, on the writer's thread.
pub trait Scan: Send + 'static {
    /// Returns once every event so far has been given to [`History::record`].
    fn wait_for_events(&mut self) {}

    fn checkpoint(&mut self) -> Checkpoint;
}

impl<F: FnMut() -> Checkpoint + Send + 'static> Scan for F {
    fn checkpoint(&mut self) -> Checkpoint {
        self()
    }
}

/// Dropping it is [`Writer::finish`] without the result.
#[derive(Debug)]
pub struct Writer {
    history: History,
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl History {
    /// Starts flushing.
    pub fn start(&self, scan: impl Scan) -> io::Result<Writer> {
        let mut writer = Writer { history: self.clone(), thread: None };
        let history = self.clone();
        self.state().writing = true;
        let thread = thread::Builder::new().name("history".into());
        writer.thread = Some(thread.spawn(move || history.flush_until_stopped(scan))?);
        Ok(writer)
    }

    /// Returns the result of the last flush. Those before it are reported as troubles.
    fn flush_until_stopped(&self, mut scan: impl Scan) -> Result<(), Error> {
        let mut flusher = Flusher::new(self.clone(), self.0.created);
        let delay = START_DELAY.min(self.state().settings.flush_interval);
        drop(
            self.0.changed.wait_timeout_while(self.state(), delay, |state| {
                state.writing && !state.flush_wanted
            }),
        );
        flusher.check_file();
        let mut flush = || {
            scan.wait_for_events();
            flusher.flush(|| (scan.checkpoint(), now()))
        };
        while self.wait_until_due() {
            let _ = flush();
        }
        let deadline = Instant::now() + LAST_FLUSH_TIMEOUT;
        loop {
            match flush() {
                Err(Error { fault: Fault::Locked, .. }) if Instant::now() < deadline => {}
                outcome => return outcome,
            }
        }
    }

    /// Waits until a flush is due. Returns false once the writer is to stop.
    fn wait_until_due(&self) -> bool {
        let mut state = self.state();
        loop {
            let last = state.flushed.unwrap_or(self.0.created.0);
            let mut left = state.settings.flush_interval.saturating_sub(last.elapsed());
            if let Some(warned) = state.warned {
                left = left.min(WARNING_FLUSH_DELAY.saturating_sub(warned.elapsed()));
            }
            if left.is_zero() || state.flush_wanted || !state.writing {
                (state.flush_wanted, state.warned) = (false, None);
                return state.writing;
            }
            let woken = self.0.changed.wait_timeout(state, left);
            state = woken.unwrap_or_else(std::sync::PoisonError::into_inner).0;
        }
    }
}

impl Writer {
    /// Makes a last flush, and waits for it.
    pub fn finish(mut self) -> Result<(), Error> {
        self.stop().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn stop(&mut self) -> thread::Result<Result<(), Error>> {
        self.history.state().writing = false;
        self.history.0.changed.notify_all();
        self.thread.take().map_or(Ok(Ok(())), JoinHandle::join)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
