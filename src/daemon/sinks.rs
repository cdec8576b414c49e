//! Where the daemon's results go: the socket, the history and the recording.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use super::dispatch::Dispatcher;
use super::error::{NoHistory, ReloadTrouble};
use super::locator::Locator;
use super::lock::lock;
use super::recording::Recording;
use super::watch::{ReplayClock, Watch};
use dot11::Packet;
use engine::{EventSink, SharedScanner};
use history::History;
use jiff::Timestamp;
use model::{Event, EventKind, Network, Warning};
use vendors::Vendors;

/// The name under which the history stores the active warnings.
pub(super) const WARNINGS_NOTE: &str = "warnings";

pub(super) struct Sinks {
    pub events: Dispatcher,
    pub vendors: Arc<Vendors>,
    pub watch: Arc<Watch>,
    pub history: Result<History, NoHistory>,
    /// Whether the scanner's priors go on from the stored ones, and so may replace them.
    pub stores_priors: AtomicBool,
    /// Only for a replay, which waits for room in the queues and for the watch. A radio cannot wait.
    pub replay: Option<Replay>,
    /// Locked only to be cloned or replaced, as a replay may wait in it for the disk.
    recording: Mutex<Option<Arc<Recording>>>,
    reload_trouble: Mutex<Option<ReloadTrouble>>,
    locator: Mutex<Locator>,
}

#[derive(Default)]
pub(super) struct Replay {
    clock: Mutex<ReplayClock>,
    /// The scan that owns these sinks.
    pub scan: OnceLock<Weak<SharedScanner<Sinks>>>,
    /// The watch has seen the capture's last frame.
    pub is_assessed: AtomicBool,
}

impl Sinks {
    pub fn start(
        history: Result<History, NoHistory>,
        vendors: Vendors,
        watch: Watch,
        max_queued_events: usize,
        is_replay: bool,
    ) -> io::Result<Self> {
        let (vendors, watch) = (Arc::new(vendors), Arc::new(watch));
        let events = Dispatcher::start(
            max_queued_events,
            vendors.clone(),
            watch.clone(),
            history.clone().ok(),
        )?;
        let (stores_priors, recording, reload_trouble, locator) = Default::default();
        Ok(Self {
            events,
            vendors,
            history,
            stores_priors,
            watch,
            replay: is_replay.then(Replay::default),
            recording,
            reload_trouble,
            locator,
        })
    }

    pub fn set_recording(&self, recording: Option<Recording>) {
        let before = std::mem::replace(&mut *lock(&self.recording), recording.map(Arc::new));
        if let Some(before) = before {
            before.finish();
        }
    }

    pub fn set_reload_trouble(&self, trouble: Option<ReloadTrouble>) {
        *lock(&self.reload_trouble) = trouble;
    }

    pub fn wait_for_events(&self) {
        self.events.wait_until_delivered();
    }

    pub fn set_locator(&self, locator: Locator) {
        *lock(&self.locator) = locator;
    }

    pub fn locator(&self) -> Locator {
        lock(&self.locator).clone()
    }

    fn recording(&self) -> Option<Arc<Recording>> {
        lock(&self.recording).clone()
    }

    pub fn troubles(&self) -> Vec<String> {
        let of_history = self.history.iter().flat_map(History::troubles);
        let mut troubles: Vec<_> = of_history.map(|trouble| trouble.to_string()).collect();
        troubles.extend(self.events.trouble().map(|trouble| trouble.to_string()));
        troubles.extend(
            self.recording()
                .and_then(|recording| recording.trouble())
                .map(|trouble| trouble.to_string()),
        );
        troubles.extend(lock(&self.reload_trouble).as_ref().map(ToString::to_string));
        let inventory = self.watch.inventory();
        troubles.extend(inventory.mistakes().iter().map(|mistake| format!("config: {mistake}")));
        troubles
    }

    /// Adds what the vendor list and the inventory say of the network.
    pub fn labelled(&self, mut network: Network) -> Network {
        self.vendors.fill(&mut network);
        self.watch.inventory().label(&mut network);
        network
    }

    pub fn store_warnings(&self) {
        if let Ok(history) = &self.history {
            history.set_note(WARNINGS_NOTE, &*self.watch.tracker());
        }
    }
}

impl EventSink for Sinks {
    fn event(&self, event: Event) {
        let is_single_downgrade =
            event.warning == Some(Warning::SecurityDowngrade) && event.since.is_none();
        if is_single_downgrade && self.watch.inventory().silences_downgrade(&event.network) {
            return;
        }
        // The history must have every beginning and end, even when a flood has filled the queue.
        if let (Err(dropped), Ok(history)) = (self.events.push(event), &self.history)
            && dropped.since.is_some()
        {
            history.record(&dropped);
        }
    }

    fn frame(&self, packet: &Packet<'_>) {
        if let Some(replay) = &self.replay {
            self.events.wait_for_room();
            let is_due = lock(&replay.clock).advance(packet.time);
            if is_due && let Some(shared) = replay.scan.get().and_then(Weak::upgrade) {
                update_watch(&shared);
            }
        }
        if let Some(recording) = self.recording() {
            recording.record(packet);
        }
    }
}

/// Brings the warnings up to date, and logs and stores those that begin or end.
pub(super) fn update_watch(shared: &SharedScanner<Sinks>) {
    let (now, time) = match &shared.sink.replay {
        Some(replay) => lock(&replay.clock).now(),
        None => (linux::now(), Timestamp::now()),
    };
    let events = shared.sink.watch.update(shared, now, time);
    if !events.is_empty() {
        shared.sink.store_warnings();
    }
    for event in events {
        let (Some(warning), Some(message)) = (event.warning, event.message) else { continue };
        if event.kind == EventKind::Warning && event.since.is_some() {
            tracing::warn!("{warning}: {message}");
        } else {
            tracing::info!("{warning}: {message}");
        }
    }
}
