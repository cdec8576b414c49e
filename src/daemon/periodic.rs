//! A thread that does the same work again and again.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Dropping it does the work a last time, and ends the thread.
pub(super) struct PeriodicThread(Option<(mpsc::Sender<()>, JoinHandle<()>)>);

impl PeriodicThread {
    /// It pauses before each round of the work.
    pub fn start(
        name: &str,
        pause: Duration,
        mut work: impl FnMut() + Send + 'static,
    ) -> io::Result<Self> {
        let (stop, stopped) = mpsc::channel();
        let run = move || {
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                work();
            }
            work();
        };
        Ok(Self(Some((stop, thread::Builder::new().name(name.to_owned()).spawn(run)?))))
    }
}

impl Drop for PeriodicThread {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
