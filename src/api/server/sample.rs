//! A backend that serves made-up networks, for tests, benchmarks and fuzzing.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Backend, Feed, Listener, Snapshot};
use model::samples::{bssid, event, network, status};
use model::{
    Bssid, Cursor, Element, EventKind, Lookup, Network, Page, Record, Status, Topic, build,
};

/// Its history is one event for each network.
#[derive(Debug, Default)]
pub struct SampleBackend {
    table: Mutex<BTreeMap<Bssid, Network>>,
    feed: Feed,
}

impl SampleBackend {
    pub fn with_networks(count: u32) -> Arc<Self> {
        let table = Mutex::new((0..count).map(|n| (bssid(n), network(n))).collect());
        Arc::new(Self { table, feed: Feed::default() })
    }

    /// Raises an event, by which the network's count of beacons grows by one.
    pub fn change(&self, number: u32) {
        let mut table = self.table();
        let network = table.entry(bssid(number)).or_insert_with(|| network(number));
        network.beacons += 1;
        self.feed.publish(self.feed.count_event(), event(EventKind::Changed, network.clone()));
    }

    /// Serves on a thread of its own, as the daemon does, until the process ends.
    pub fn serve(self: &Arc<Self>, socket: &Path) -> anyhow::Result<()> {
        let serving = Listener::bind(socket)?.serve(self.clone());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        std::thread::spawn(move || runtime.block_on(serving));
        Ok(())
    }

    fn table(&self) -> MutexGuard<'_, BTreeMap<Bssid, Network>> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backend for SampleBackend {
    fn status(&self) -> Status {
        build!(Status { networks: self.table().len(), ..status() })
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        self.table().get(&bssid).cloned()
    }

    fn locate(&self, bssid: Bssid) -> Option<Network> {
        self.network(bssid)
    }

    fn elements(&self, _: Bssid) -> Vec<Element> {
        Vec::new()
    }

    fn snapshot(&self) -> Snapshot {
        let table = self.table();
        Snapshot { networks: table.values().cloned().collect(), events: self.feed.raised() }
    }

    fn feed(&self) -> &Feed {
        &self.feed
    }

    fn history(&self, lookup: &Lookup) -> anyhow::Result<Page> {
        let start = lookup.after.map_or(0, |cursor| cursor.row as usize);
        let end = start + Page::MAX_RECORDS;
        let record = |network: &Network| match lookup.topic {
            Topic::New | Topic::Named(_) => Ok(Record::Network(network.clone().into())),
            Topic::Events(_) => Ok(Record::Event(event(EventKind::Found, network.clone()).into())),
            _ => Err(anyhow::anyhow!("the sample has no spans, signals or places")),
        };
        let table = self.table();
        Ok(Page {
            records: table.values().take(end).skip(start).map(record).collect::<Result<_, _>>()?,
            next: (end < table.len()).then_some(Cursor { time_us: 0, row: end as i64 }),
        })
    }
}
