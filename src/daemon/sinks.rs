//! Where the daemon's results go: the socket, the history and the recording.
//!
//! Whatever is asked of the scanner here is copied under its lock, and worked on outside it.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::dispatch::Dispatcher;
use super::error::{NoHistory, ReloadTrouble};
use super::locator::Locator;
use super::recording::Recording;
use api::{Backend, Feed, Snapshot};
use dot11::Packet;
use engine::{EventSink, SharedScanner};
use history::{Checkpoint, History};
use model::{Bssid, Element, Event, Lookup, Network, Page, Status};
use radio::linux;
use scan::access_points;
use scan::table::TableSnapshot;
use vendors::Vendors;

pub(super) struct Sinks {
    events: Dispatcher,
    vendors: Arc<Vendors>,
    pub history: Result<History, NoHistory>,
    /// Whether the scanner's priors go on from the stored ones, and so may replace them.
    pub stores_priors: AtomicBool,
    /// A replay waits for room in the queues. A radio cannot.
    is_replay: bool,
    /// Locked only to be cloned or replaced, as a replay may wait in it for the disk.
    recording: Mutex<Option<Arc<Recording>>>,
    reload_trouble: Mutex<Option<ReloadTrouble>>,
    locator: Mutex<Locator>,
}

impl Sinks {
    pub fn start(
        history: Result<History, NoHistory>,
        vendors: Vendors,
        max_queued_events: usize,
        is_replay: bool,
    ) -> io::Result<Self> {
        let vendors = Arc::new(vendors);
        let events = Dispatcher::start(max_queued_events, vendors.clone(), history.clone().ok())?;
        let (stores_priors, recording, reload_trouble, locator) = Default::default();
        Ok(Self {
            events,
            vendors,
            history,
            stores_priors,
            is_replay,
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

    pub fn events_are_stuck(&self) -> bool {
        self.events.is_stuck()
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

    fn troubles(&self) -> Vec<String> {
        let of_history = self.history.iter().flat_map(History::troubles);
        let mut troubles: Vec<_> = of_history.map(|trouble| trouble.to_string()).collect();
        troubles.extend(self.events.trouble().map(|trouble| trouble.to_string()));
        troubles.extend(self.recording().and_then(|it| it.trouble()).map(|it| it.to_string()));
        troubles.extend(lock(&self.reload_trouble).as_ref().map(ToString::to_string));
        troubles
    }

    fn with_vendors(&self, networks: impl IntoIterator<Item = Network>) -> Vec<Network> {
        let mut networks: Vec<_> = networks.into_iter().collect();
        networks.iter_mut().for_each(|network| self.vendors.fill(network));
        networks
    }
}

impl EventSink for Sinks {
    fn event(&self, event: Event) {
        self.events.push(event);
    }

    fn frame(&self, packet: &Packet<'_>) {
        if self.is_replay {
            self.events.wait_for_room();
        }
        if let Some(recording) = self.recording() {
            recording.record(packet);
        }
    }
}

/// The running scan, as the socket and the history read it.
pub(super) struct RunningScan(pub Arc<SharedScanner<Sinks>>);

impl history::Scan for RunningScan {
    fn wait_for_events(&mut self) {
        self.0.sink.wait_for_events();
    }

    fn checkpoint(&mut self) -> Checkpoint {
        checkpoint(&self.0)
    }
}

/// Gives the history each network of a snapshot, with its vendor filled in.
struct WithVendors(TableSnapshot, Arc<Vendors>);

impl history::Networks for WithVendors {
    fn end(&self) -> usize {
        self.0.end()
    }

    fn at(&self, index: usize) -> Option<Network> {
        let mut network = self.0.at(index)?;
        self.1.fill(&mut network);
        Some(network)
    }
}

pub(super) fn checkpoint(shared: &SharedScanner<Sinks>) -> Checkpoint {
    let (table, learned, listening_since, last_sweep) = shared.with(|scanner| {
        let last_sweep = scanner.status(scanner.now()).last_sweep;
        (scanner.table().snapshot(), scanner.learned(), scanner.listening_since(), last_sweep)
    });
    let networks = Box::new(WithVendors(table, shared.sink.vendors.clone()));
    let priors =
        serde_json::to_value(learned).ok().filter(|_| shared.sink.stores_priors.load(SeqCst));
    Checkpoint { networks, priors, listening_since, last_sweep, ..Checkpoint::default() }
}

impl RunningScan {
    /// The table with its access points, and the number of events that it reflects.
    fn grouped_networks(&self) -> (Vec<Network>, u64) {
        let (table, aliases, events) = self
            .0
            .with(|scanner| (scanner.table().snapshot(), scanner.aliases(), self.feed().raised()));
        let mut networks = Vec::with_capacity(table.end());
        networks.extend(table.networks());
        // While a snapshot lives, each page that the radio writes to is copied.
        drop(table);
        access_points::group(&mut networks, &aliases);
        (networks, events)
    }
}

impl Backend for RunningScan {
    fn status(&self) -> Status {
        // A replay's clock runs ahead of the real one.
        let mut status = self.0.with(|scanner| scanner.status(scanner.now().max(linux::now())));
        status.troubles.extend(self.0.sink.troubles());
        status.position = self.0.sink.locator().status();
        status.troubles.extend(self.0.sink.locator().trouble());
        status
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        let (table, aliases) =
            self.0.with(|scanner| (scanner.table().snapshot(), scanner.aliases()));
        // Its access point follows from the networks that are linked to it.
        let mut networks = table.related_to(aliases.bssids().chain([bssid]));
        access_points::group(&mut networks, &aliases);
        self.0.sink.with_vendors(networks.into_iter().find(|it| it.bssid == bssid)).pop()
    }

    fn locate(&self, bssid: Bssid) -> Option<Network> {
        self.0.sink.with_vendors(self.0.with(|scanner| scanner.locate(bssid, scanner.now()))).pop()
    }

    fn elements(&self, bssid: Bssid) -> Vec<Element> {
        let body = self.0.with(|scanner| scanner.table().elements(bssid).map(<[u8]>::to_vec));
        dot11::list_elements(&body.unwrap_or_default())
    }

    fn snapshot(&self) -> Snapshot {
        let (networks, events) = self.grouped_networks();
        Snapshot { networks: self.0.sink.with_vendors(networks), events }
    }

    fn feed(&self) -> &Feed {
        self.0.sink.events.feed()
    }

    fn history(&self, lookup: &Lookup) -> anyhow::Result<Page> {
        Ok(self.0.sink.history.clone()?.look_up(lookup)?)
    }
}

/// What these locks guard is only ever replaced whole, so a panic cannot leave it half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use model::build;
    use std::fs::File;

    use jiff::Timestamp;
    use rustix::fs::{CWD, Mode, mkfifoat};

    use super::*;
    use api::{Client, Listener, Update};
    use model::EventKind;
    use model::samples::{event, network};
    use scan::Scanner;

    /// The vendor file is a FIFO, so opening it blocks until the test opens the other end.
    #[test]
    fn a_stuck_vendor_file_delays_only_events_and_none_is_dropped_silently() {
        const EVENTS: u64 = 100;
        let directory = tempfile::tempdir().unwrap();
        let [socket, list] = ["socket", "oui.csv"].map(|name| directory.path().join(name));
        mkfifoat(CWD, &list, Mode::RWXU).unwrap();
        let vendors = Vendors::in_directory(directory.path());
        let sinks = Sinks::start(Err(NoHistory::Disabled), vendors, 8, false).unwrap();
        let scanner = Scanner::new(Default::default(), linux::now(), Timestamp::now()).unwrap();
        let shared = Arc::new(SharedScanner::new(scanner, sinks));
        let serving = Listener::bind(&socket).unwrap().serve(Arc::new(RunningScan(shared.clone())));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        std::thread::spawn(move || runtime.block_on(serving));
        let client = || Client::connect(&socket).unwrap();
        let mut updates = client().watch().unwrap().map(Result::unwrap).skip(1);

        for beacons in 0..EVENTS {
            let network =
                build!(Network { bssid: Bssid([0, 0xaa, 0, 0, 0, 1]), beacons, ..network(0) });
            shared.with(|_| shared.sink.event(event(EventKind::Changed, network)));
        }
        client().status().unwrap();
        drop(File::create(list).unwrap());

        let mut received = 0;
        let missed = loop {
            match updates.next().unwrap() {
                Update::Event(event) => assert_eq!(event.network.beacons, received),
                Update::Lagged { missed, .. } => break missed,
                _ => panic!("a snapshot without `lagged`"),
            }
            received += 1;
        };
        assert_eq!(received + missed, EVENTS);
        assert!(matches!(updates.next(), Some(Update::Snapshot(_))));
        let troubles = client().status().unwrap().troubles.concat();
        assert!(troubles.contains("events were dropped"), "{troubles}");
    }
}
