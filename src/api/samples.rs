//! Made-up networks and a backend that serves them, for tests, benchmarks and fuzzing.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;

use super::*;
use crate::units::{Band, Bssid, Tu};

pub(crate) fn bssid(number: u32) -> Bssid {
    let [a, b, c, d] = number.to_be_bytes();
    Bssid([2, 0, a, b, c, d])
}

/// As long on the wire as a real one.
pub(crate) fn network(number: u32) -> Network {
    let seen = Timestamp::constant(1_790_000_000, 123_456_000);
    let channel = [1, 6, 11][number as usize % 3];
    let name = format!("Café {number}");
    Network {
        ssid_hex: Some(name.bytes().map(|byte| format!("{byte:02x}")).collect()),
        ssid: Some(name),
        channel: Some(channel),
        freq_mhz: Band::Ghz2.frequency(channel),
        heard_mhz: Band::Ghz2.frequency(channel),
        band: Some(Band::Ghz2),
        beacon_interval_tu: Some(Tu(100)),
        security: Some(vec![Security::Wpa2, Security::Wpa3]),
        signal_dbm: Some(-40 - (number % 50) as i8),
        beacons: 12_345,
        ..Network::new(bssid(number), Source::Beacon, seen)
    }
}

pub(crate) fn event(kind: EventKind, network: Network) -> Event {
    let (changes, warning, message) = Default::default();
    let (time, sensor) = (network.last_seen, "roof".into());
    Event { kind, time, sensor, changes, warning, message, network }
}

/// Its history is one event for each network.
#[derive(Debug, Default)]
pub(crate) struct SampleBackend {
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
        self.feed.publish(&event(EventKind::Changed, network.clone()));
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
        Status { networks: self.table().len(), ..Status::default() }
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        self.table().get(&bssid).cloned()
    }

    fn snapshot(&self) -> Snapshot {
        let table = self.table();
        self.feed.snapshot(table.values().cloned().collect())
    }

    fn feed(&self) -> &Feed {
        &self.feed
    }

    fn history(&self, lookup: &Lookup) -> Result<Page, String> {
        let start = lookup.after.map_or(0, |cursor| cursor.row as usize);
        let end = start + Page::MOST_RECORDS;
        let record = |network: &Network| match lookup.topic {
            Topic::New => Ok(Record::Network(network.clone().into())),
            Topic::Events(_) => Ok(Record::Event(event(EventKind::Found, network.clone()).into())),
            Topic::Spans(_) => Err("the sample has no spans".to_owned()),
        };
        let table = self.table();
        Ok(Page {
            records: table.values().take(end).skip(start).map(record).collect::<Result<_, _>>()?,
            next: (end < table.len()).then_some(Cursor { time_us: 0, row: end as i64 }),
        })
    }
}
