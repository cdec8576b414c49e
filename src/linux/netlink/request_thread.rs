//! Puts a deadline on calls into the kernel.
//!
//! nl80211 runs the driver inside the caller's `send`, so a hung driver blocks the sender, and no
//! socket timeout or signal frees it. Requests are therefore sent by a thread that can be left
//! behind. There is one such thread a radio: while it is stuck, further requests fail at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{io, thread};

use crate::priority::use_real_time_priority;

#[derive(Clone)]
pub(crate) struct RequestThread {
    jobs: mpsc::SyncSender<Box<dyn FnOnce() + Send>>,
    is_busy: Arc<AtomicBool>,
}

impl RequestThread {
    pub fn spawn() -> io::Result<Self> {
        let (jobs, queue) = mpsc::sync_channel::<Box<dyn FnOnce() + Send>>(1);
        let work = move || {
            use_real_time_priority();
            queue.into_iter().for_each(|job| job());
        };
        thread::Builder::new().name("netlink".into()).spawn(work)?;
        Ok(Self { jobs, is_busy: Arc::default() })
    }

    /// Whether a job that was given up on has still not returned.
    pub fn is_stuck(&self) -> bool {
        self.is_busy.load(Ordering::Acquire)
    }

    /// The job's result, unless it takes too long or an earlier one is still under way.
    pub fn run<T: Send + 'static>(
        &self,
        timeout: Duration,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        if self.is_busy.swap(true, Ordering::AcqRel) {
            return None;
        }
        let (reply, result) = mpsc::sync_channel(1);
        let is_busy = Arc::clone(&self.is_busy);
        let round_trip = move || {
            let outcome = job();
            is_busy.store(false, Ordering::Release);
            let _ = reply.send(outcome);
        };
        self.jobs.send(Box::new(round_trip)).ok()?;
        result.recv_timeout(timeout).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_job_fails_later_ones_until_it_returns() {
        let requests = RequestThread::spawn().unwrap();
        let long = Duration::from_secs(60);
        let (release, stuck) = mpsc::channel::<()>();
        assert_eq!(requests.run(Duration::from_millis(10), move || stuck.recv()), None);
        assert_eq!(requests.run(long, || 1), None);
        drop(release);
        while requests.is_stuck() {
            thread::yield_now();
        }
        assert_eq!(requests.run(long, || 2), Some(2));
    }
}
