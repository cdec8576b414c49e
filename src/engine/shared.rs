//! The scanner behind its lock, and where its events go.

use std::sync::{Mutex, PoisonError};

use dot11::Packet;
use model::Event;
use scan::{Notice, Scanner, Settings};
use schedule::live::PlannerError;

/// Where a scan's results go. It is called from the radios' threads.
pub trait EventSink: Send + Sync + 'static {
    /// Runs under the scanner's lock, so a snapshot taken under it misses no event.
    /// It must not block.
    fn event(&self, _: Event) {}

    /// Runs outside the lock, and may block for a replay only.
    fn frame(&self, _: &Packet<'_>) {}
}

impl EventSink for () {}

/// Keeps the events until they are taken out.
impl EventSink for Mutex<Vec<Event>> {
    fn event(&self, event: Event) {
        self.lock().unwrap_or_else(PoisonError::into_inner).push(event);
    }
}

/// The scanner, shared among the radios and whoever asks about it.
pub struct SharedScanner<O> {
    scanner: Mutex<Scanner>,
    pub sink: O,
}

impl<O: EventSink> SharedScanner<O> {
    pub fn new(scanner: Scanner, sink: O) -> Self {
        Self { scanner: Mutex::new(scanner), sink }
    }

    pub fn reconfigure(&self, settings: Settings) -> Result<(), PlannerError> {
        self.with(|scanner| scanner.reconfigure(settings))
    }

    /// Does something with the scanner, and passes on all that it has to tell afterwards.
    pub fn with<T>(&self, work: impl FnOnce(&mut Scanner) -> T) -> T {
        // `RadioThreads::check` ends the process after a panic; until then the socket answers.
        let mut scanner = self.scanner.lock().unwrap_or_else(PoisonError::into_inner);
        let result = work(&mut scanner);
        let (events, notices) = scanner.take_outputs();
        events.into_iter().for_each(|event| self.sink.event(event));
        drop(scanner);
        for notice in notices {
            match notice {
                Notice::Trouble(_) => tracing::warn!("{notice}"),
                Notice::Decided { .. } => tracing::debug!("{notice}"),
                _ => tracing::info!("{notice}"),
            }
        }
        result
    }
}
