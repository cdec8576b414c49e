//! Threads for blocking work, and a cache for their results.

use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::anyhow;
use rustix::time::{ClockId, clock_gettime};
use tokio::sync::{mpsc, oneshot};

const MAX_WAITING_JOBS: usize = 128;
/// A result is reused for this many times the processor time that it took. So however many clients
/// ask, making it takes at most a tenth of one core.
const REUSE_FACTOR: u32 = 9;

type Job<S> = Box<dyn FnOnce(&mut S) + Send>;

/// One thread that owns an `S`, and runs jobs on it in turn.
///
/// A pool would not do: the allocator keeps freed memory for each thread, so each thread of a pool
/// would come to hold as much as the largest job needs.
pub(crate) struct Worker<S>(mpsc::Sender<Job<S>>);

impl<S: Default + 'static> Worker<S> {
    pub fn start(name: &str) -> io::Result<Self> {
        let (sender, mut jobs) = mpsc::channel::<Job<S>>(MAX_WAITING_JOBS);
        thread::Builder::new().name(name.to_owned()).spawn(move || {
            let mut owned = S::default();
            while let Some(job) = jobs.blocking_recv() {
                job(&mut owned);
            }
        })?;
        Ok(Self(sender))
    }

    /// If the caller stops waiting before the job's turn, the job is skipped.
    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut S) -> anyhow::Result<T> + Send + 'static,
    ) -> anyhow::Result<T> {
        let (reply, replied) = oneshot::channel();
        let job: Job<S> = Box::new(move |owned| {
            if !reply.is_closed() {
                let _ = reply.send(job(owned));
            }
        });
        // If the thread has ended, the job is dropped, and so is `reply`.
        let _ = self.0.send(job).await;
        replied.await.map_err(|_| anyhow!("a thread of `beaconwatch web` has ended; restart it"))?
    }
}

/// The latest result of a job, and until when it may be reused.
pub(crate) struct Cached<T>(Option<(T, Instant)>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Clone> Cached<T> {
    /// A new result is reused for at least `min_age`. An error is not kept.
    pub fn get_or_make(
        &mut self,
        min_age: Duration,
        make: impl FnOnce() -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        // An old result is freed before the new one is made.
        self.0.take_if(|(_, until)| *until <= Instant::now());
        if let Some((value, _)) = &self.0 {
            return Ok(value.clone());
        }
        let start = processor_time();
        let value = make()?;
        let age = min_age.max(REUSE_FACTOR * processor_time().saturating_sub(start));
        self.0 = Some((value.clone(), Instant::now() + age));
        Ok(value)
    }
}

/// Of this thread. Unlike elapsed time, it leaves out the wait for a frozen daemon.
fn processor_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn a_result_is_reused_and_an_error_is_not() {
        let mut cached = Cached::default();
        assert!(cached.get_or_make(HOUR, || Err(anyhow!("no daemon"))).is_err());
        assert_eq!(cached.get_or_make(HOUR, || Ok(1)).unwrap(), 1);
        assert_eq!(cached.get_or_make(HOUR, || Ok(2)).unwrap(), 1);
    }

    #[test]
    fn waiting_for_the_daemon_does_not_make_a_result_last_longer() {
        let (mut cached, wait) = (Cached::default(), Duration::from_millis(200));
        let slow = || {
            thread::sleep(wait);
            Ok(1)
        };
        cached.get_or_make(Duration::ZERO, slow).unwrap();
        thread::sleep(wait);
        assert_eq!(cached.get_or_make(Duration::ZERO, || Ok(2)).unwrap(), 2);
    }
}
