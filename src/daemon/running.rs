//! The running scan, as the socket and the history read it.
//!
//! Whatever is asked of the scanner here is copied under its lock, and worked on outside it.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use api::{Backend, Feed, Snapshot};
use engine::SharedScanner;
use history::Checkpoint;
use model::{Bssid, Element, Event, Lookup, Network, Page, Record, ScanState, Status};
use scan::access_points;
use scan::table::TableSnapshot;
use vendors::Vendors;

use super::sinks::{Sinks, update_watch};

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
        let (table, events) =
            self.0.with(|scanner| (scanner.table().snapshot(), self.feed().raised()));
        let mut networks = Vec::with_capacity(table.end());
        networks.extend(table.networks());
        // While a snapshot lives, each page that the radio writes to is copied.
        drop(table);
        access_points::group(&mut networks, self.0.sink.watch.inventory().aliases());
        (networks, events)
    }
}

impl Backend for RunningScan {
    fn status(&self) -> Status {
        // A replay's clock runs ahead of the real one.
        let mut status = self.0.with(|scanner| scanner.status(scanner.now().max(linux::now())));
        // Whoever sees that a replay has finished must also see the warnings of its last frames.
        if let Some(replay) = &self.0.sink.replay
            && status.state == ScanState::Finished
            && !replay.is_assessed.load(SeqCst)
        {
            update_watch(&self.0);
            replay.is_assessed.store(true, SeqCst);
        }
        self.0.sink.watch.tracker().fill(&mut status);
        status.troubles.extend(self.0.sink.troubles());
        status.position = self.0.sink.locator().status();
        status.troubles.extend(self.0.sink.locator().trouble());
        status
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        let table = self.0.with(|scanner| scanner.table().snapshot());
        let inventory = self.0.sink.watch.inventory();
        // Its access point follows from the networks that are linked to it.
        let mut networks = table.related_to(inventory.aliases().keys().copied().chain([bssid]));
        access_points::group(&mut networks, inventory.aliases());
        let network = networks.into_iter().find(|network| network.bssid == bssid)?;
        Some(self.0.sink.labelled(network))
    }

    fn locate(&self, bssid: Bssid) -> Option<Network> {
        let network = self.0.with(|scanner| scanner.locate(bssid, scanner.now()))?;
        Some(self.0.sink.labelled(network))
    }

    fn elements(&self, bssid: Bssid) -> Vec<Element> {
        let body = self.0.with(|scanner| scanner.table().elements(bssid).map(<[u8]>::to_vec));
        dot11::list_elements(&body.unwrap_or_default())
    }

    fn snapshot(&self) -> Snapshot {
        let (networks, events) = self.grouped_networks();
        let networks = networks.into_iter().map(|network| self.0.sink.labelled(network)).collect();
        Snapshot { networks, events }
    }

    fn active_warnings(&self) -> (Vec<Event>, u64) {
        let tracker = self.0.sink.watch.tracker();
        (tracker.ongoing(), self.feed().raised())
    }

    fn feed(&self) -> &Feed {
        self.0.sink.events.feed()
    }

    fn history(&self, lookup: &Lookup) -> anyhow::Result<Page> {
        let mut page = self.0.sink.history.clone()?.look_up(lookup)?;
        let inventory = self.0.sink.watch.inventory();
        for record in &mut page.records {
            match record {
                Record::Network(network) => inventory.label(network),
                Record::Event(event) => inventory.label(&mut event.network),
                Record::Heard(heard) => inventory.label(&mut heard.network),
                _ => {}
            }
        }
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use model::build;
    use std::fs::File;

    use jiff::Timestamp;
    use rustix::fs::{CWD, Mode, mkfifoat};

    use super::*;
    use crate::error::NoHistory;
    use api::{Client, Listener, Update};
    use engine::EventSink;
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
        let sinks =
            Sinks::start(Err(NoHistory::Disabled), vendors, Default::default(), 8, false).unwrap();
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
