//! Where the daemon's results go: the socket, the history, the recording and the log.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::recording::Recording;
use crate::api::{Backend, Event, Feed, Lookup, Network, Page, Snapshot, Status};
use crate::dot11::Packet;
use crate::engine::{EventSink, SharedScanner};
use crate::history::{Checkpoint, History};
use crate::radio::linux;
use crate::units::Bssid;
use crate::vendors::Vendors;

pub(super) struct Sinks {
    feed: Feed,
    vendors: Vendors,
    /// Or why there is none.
    pub history: Result<History, &'static str>,
    recording: Mutex<Option<Recording>>,
    reload_trouble: Mutex<Option<String>>,
}

impl Sinks {
    pub fn new(history: Result<History, &'static str>) -> Self {
        Self {
            feed: Feed::default(),
            vendors: Vendors::system(),
            history,
            recording: Mutex::default(),
            reload_trouble: Mutex::default(),
        }
    }

    pub fn set_recording(&self, recording: Option<Recording>) {
        let before = std::mem::replace(&mut *lock(&self.recording), recording);
        if let Some(before) = before {
            before.finish();
        }
    }

    pub fn set_reload_trouble(&self, trouble: Option<String>) {
        *lock(&self.reload_trouble) = trouble;
    }
}

impl EventSink for Sinks {
    fn event(&self, mut event: Event) {
        self.vendors.fill(&mut event.network);
        self.feed.publish(&event);
        if let Ok(history) = &self.history {
            history.record(&event);
        }
    }

    fn frame(&self, packet: &Packet<'_>) {
        if let Some(recording) = &*lock(&self.recording) {
            recording.record(packet);
        }
    }
}

impl SharedScanner<Sinks> {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        let (mut networks, learned, listening_since) = self.with(|scanner| {
            let networks: Vec<_> = scanner.table().networks().collect();
            (networks, scanner.learned(), scanner.listening_since())
        });
        networks.iter_mut().for_each(|network| self.sink.vendors.fill(network));
        Checkpoint { networks, priors: serde_json::to_value(learned).ok(), listening_since }
    }
}

impl Backend for SharedScanner<Sinks> {
    fn status(&self) -> Status {
        // A replay's clock runs ahead of the real one.
        let mut status = self.with(|scanner| scanner.status(scanner.now().max(linux::now())));
        let sinks = &self.sink;
        status.troubles.extend(sinks.history.as_ref().ok().and_then(History::trouble));
        status.troubles.extend(lock(&sinks.recording).as_ref().and_then(Recording::trouble));
        status.troubles.extend(lock(&sinks.reload_trouble).clone());
        status
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        let mut network = self.with(|scanner| scanner.table().get(bssid))?;
        self.sink.vendors.fill(&mut network);
        Some(network)
    }

    fn snapshot(&self) -> Snapshot {
        let feed = &self.sink.feed;
        let mut snapshot = self.with(|scanner| feed.snapshot(scanner.table().networks().collect()));
        snapshot.networks.iter_mut().for_each(|network| self.sink.vendors.fill(network));
        snapshot
    }

    fn feed(&self) -> &Feed {
        &self.sink.feed
    }

    fn history(&self, lookup: &Lookup) -> Result<Page, String> {
        self.sink.history.as_ref().map_err(|&why| why.to_owned())?.look_up(lookup)
    }
}

/// What these locks guard is only ever replaced whole, so a panic cannot leave it half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
