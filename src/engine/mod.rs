//! Joins radios to the scan's state machine: on a thread each in real time, or all on one thread
//! in virtual time. Live radios, simulations and replays all go through the same [`RadioLoop`].

mod offline;
mod radio_loop;
#[cfg(any(test, feature = "internals"))]
pub(crate) mod simulation;
mod sources;
#[cfg(test)]
mod tests;
mod threads;

use std::sync::{Mutex, PoisonError};

pub(crate) use offline::{Replayed, replay};
pub(crate) use sources::{real_radios, recorded_radio, simulated_channels, simulated_radio};
pub(crate) use threads::{RadioThreads, Source};

use crate::dot11::Packet;
use crate::scan::values::Event;
use crate::scan::{Notice, Scanner};

/// Where a scan's results go. It is called from the radios' threads, and must not block.
pub(crate) trait EventSink: Send + Sync + 'static {
    /// Runs under the scanner's lock, so a snapshot taken under it misses no event.
    fn event(&self, _: Event) {}

    fn frame(&self, _: &Packet<'_>) {}
}

impl EventSink for () {}

/// The scanner, shared among the radios and whoever asks about it.
pub(crate) struct SharedScanner<O> {
    scanner: Mutex<Scanner>,
    pub sink: O,
}

impl<O: EventSink> SharedScanner<O> {
    pub fn new(scanner: Scanner, sink: O) -> Self {
        Self { scanner: Mutex::new(scanner), sink }
    }

    /// Does something with the scanner, and passes on all that it has to tell afterwards.
    pub fn with<T>(&self, work: impl FnOnce(&mut Scanner) -> T) -> T {
        // A panic ends the process by way of `RadioThreads::check`; until then the socket still answers.
        let mut scanner = self.scanner.lock().unwrap_or_else(PoisonError::into_inner);
        let result = work(&mut scanner);
        let (events, notices) = scanner.take_outputs();
        events.into_iter().for_each(|event| self.sink.event(event));
        drop(scanner);
        for notice in notices {
            match notice {
                Notice::Progress(text) => tracing::info!("{text}"),
                Notice::Trouble(text) => tracing::warn!("{text}"),
            }
        }
        result
    }
}
