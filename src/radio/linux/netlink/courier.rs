//! Puts a deadline on calls into the kernel.
//!
//! nl80211 runs the driver inside the caller's `send`, so a hung driver blocks the sender, and no
//! socket timeout or signal frees it. Requests are therefore carried by a thread that can be left
//! behind. There is one such thread a radio: while it is stuck, further requests fail at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{io, thread};

#[derive(Clone)]
pub(crate) struct Courier {
    errands: mpsc::SyncSender<Box<dyn FnOnce() + Send>>,
    away: Arc<AtomicBool>,
}

impl Courier {
    pub fn spawn() -> io::Result<Self> {
        let (errands, inbox) = mpsc::sync_channel::<Box<dyn FnOnce() + Send>>(1);
        let work = move || inbox.into_iter().for_each(|errand| errand());
        thread::Builder::new().name("netlink".into()).spawn(work)?;
        Ok(Self { errands, away: Arc::default() })
    }

    /// Whether an errand that was given up on has still not returned.
    pub fn is_stuck(&self) -> bool {
        self.away.load(Ordering::Acquire)
    }

    /// The errand's result, unless it takes too long or an earlier one is still under way.
    pub fn run<T: Send + 'static>(
        &self,
        patience: Duration,
        errand: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        if self.away.swap(true, Ordering::AcqRel) {
            return None;
        }
        let (reply, result) = mpsc::sync_channel(1);
        let away = Arc::clone(&self.away);
        let round_trip = move || {
            let outcome = errand();
            away.store(false, Ordering::Release);
            let _ = reply.send(outcome);
        };
        self.errands.send(Box::new(round_trip)).ok()?;
        result.recv_timeout(patience).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_errand_fails_later_ones_until_it_returns() {
        let courier = Courier::spawn().unwrap();
        let long = Duration::from_secs(60);
        let (release, stuck) = mpsc::channel::<()>();
        assert_eq!(courier.run(Duration::from_millis(10), move || stuck.recv()), None);
        assert_eq!(courier.run(long, || 1), None);
        drop(release);
        while courier.is_stuck() {
            thread::yield_now();
        }
        assert_eq!(courier.run(long, || 2), Some(2));
    }
}
