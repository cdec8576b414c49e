//! Days of made-up air with planted changes, as a history behind a socket or as a capture.
//!
//! The history and the warnings are the real ones. Only the scan is left out: a network is found
//! when it is switched on, and lost when it is switched off. The benchmark of `report` uses it too.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use api::server::Snapshot;
use api::{Backend, Feed, Listener};
use dot11::Packet;
use dot11::build::Beacon;
use history::{Checkpoint, History, ManualWriter};
use jiff::Timestamp;
use model::{Bssid, Element, Event, EventKind, Lookup, Micros, Moment, Network, Page, Record};
use model::{Status, Sweep, build, samples};
use scan::table::Table;
use warnings::{Inventory, Listening, Tracker};

pub const HOUR: i64 = 3600;
pub const DAY: i64 = 24 * HOUR;

/// All times are seconds since `start`.
pub struct Air {
    pub start: Timestamp,
    /// Each beacon, and a time in which it is sent. Those of one BSSID do not overlap.
    pub transmissions: Vec<(Beacon, Range<i64>)>,
    /// When the sensor runs.
    pub runs: Vec<Range<i64>>,
    pub config: &'static str,
}

/// A sensor after its last run, which answers on a socket.
pub struct Sensor {
    history: History,
    inventory: Inventory,
    tracker: Tracker,
    table: BTreeMap<Bssid, Network>,
    feed: Feed,
}

impl Air {
    pub fn time(&self, second: i64) -> Timestamp {
        self.start + jiff::SignedDuration::from_secs(second)
    }

    /// Flushes at least every `flush_s` seconds.
    pub fn write_history(&self, directory: &Path, flush_s: usize) -> Result<Sensor> {
        let mut sensor = Sensor {
            history: History::new(history::Settings {
                directory: directory.to_owned(),
                flush_interval: Duration::MAX,
                retention: Duration::from_hours(100 * 24),
                max_bytes: 128 << 20,
                private_zones: Vec::new(),
            }),
            inventory: Inventory::new(&toml::from_str(self.config)?),
            tracker: Tracker::default(),
            table: BTreeMap::new(),
            feed: Feed::default(),
        };
        for run in &self.runs {
            let mut writer = ManualWriter::new(sensor.history.clone(), self.time(run.start));
            let mut steps = self.switches(run)?;
            let flushes: Vec<_> = run.clone().step_by(flush_s).skip(1).chain([run.end]).collect();
            flushes.iter().for_each(|&second| _ = steps.entry(second).or_default());
            // After a restart, every network is lost until it is heard.
            sensor.table.values_mut().for_each(|network| network.lost = true);
            for (second, switched) in steps {
                let time = self.time(second);
                sensor.step(switched, time, Moment(1_000_000 * second as u64));
                if flushes.contains(&second) {
                    writer.flush(sensor.checkpoint(self.time(run.start), time)?, time)?;
                }
            }
        }
        Ok(sensor)
    }

    /// The networks that are switched off and on in each second of a run.
    fn switches(&self, run: &Range<i64>) -> Result<BTreeMap<i64, Vec<Network>>> {
        let mut switches = BTreeMap::<_, Vec<_>>::new();
        for (beacon, on) in
            self.transmissions.iter().filter(|(_, on)| on.start < run.end && on.end > run.start)
        {
            let (mut table, from) = (Table::new(1), on.start.max(run.start));
            table.hear(&Packet::radiotap(&beacon.bytes(), self.time(from)), &mut Vec::new());
            let network = table.networks().next().context("a beacon was refused")?;
            if on.end < run.end {
                switches
                    .entry(on.end)
                    .or_default()
                    .insert(0, build!(Network { lost: true, ..network.clone() }));
            }
            switches.entry(from).or_default().push(network);
        }
        // A network that goes on with another beacon has changed, and is not lost.
        for switched in switches.values_mut() {
            let on = switched.iter().filter(|network| !network.lost);
            let on: BTreeSet<_> = on.map(|network| network.bssid).collect();
            switched.retain(|network| !network.lost || !on.contains(&network.bssid));
        }
        Ok(switches)
    }
}

impl Sensor {
    fn step(&mut self, switched: Vec<Network>, time: Timestamp, now: Moment) {
        self.table
            .values_mut()
            .filter(|network| !network.lost)
            .for_each(|network| network.last_seen = time);
        for mut network in switched {
            network.first_seen =
                self.table.get(&network.bssid).map_or(time, |known| known.first_seen);
            (network.last_seen, network.beacons) = (time, 1000);
            let kind = match self.table.get(&network.bssid) {
                _ if network.lost => EventKind::Lost,
                Some(known) if !known.lost => EventKind::Changed,
                _ => EventKind::Found,
            };
            self.history.record(&Event::new(kind, time, "shop".into(), network.clone()));
            if network.lost && !self.inventory.concerns(&network) {
                self.table.remove(&network.bssid);
            } else {
                self.table.insert(network.bssid, network);
            }
        }
        if !self.inventory.is_empty() {
            let assessment =
                warnings::assess(&self.inventory, self.table.values(), Listening::Settled);
            for event in self.tracker.update(&self.inventory, &assessment, "shop", now, time) {
                self.history.record(&event);
            }
        }
    }

    fn checkpoint(&self, listening_since: Timestamp, time: Timestamp) -> Result<Checkpoint> {
        let sweep = samples::status().last_sweep.context("the sample has no sweep")?;
        Ok(Checkpoint {
            networks: Box::new(self.table.values().cloned().collect::<Vec<_>>()),
            listening_since: Some(listening_since),
            last_sweep: Some(build!(Sweep {
                finished: time,
                duration_us: Micros::from_secs(48),
                ..sweep
            })),
            ..Checkpoint::default()
        })
    }

    /// Serves on a thread of its own, until the process ends.
    pub fn serve(self, socket: &Path) -> Result<()> {
        let serving = Listener::bind(socket)?.serve(Arc::new(self));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        std::thread::spawn(move || runtime.block_on(serving));
        Ok(())
    }
}

impl Backend for Sensor {
    fn status(&self) -> Status {
        let mut status = build!(Status { sensor: "shop".into() });
        self.tracker.fill(&mut status);
        status
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        self.table.get(&bssid).cloned()
    }

    fn locate(&self, bssid: Bssid) -> Option<Network> {
        self.network(bssid)
    }

    fn elements(&self, _: Bssid) -> Vec<Element> {
        Vec::new()
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot { networks: self.table.values().cloned().collect(), events: 0 }
    }

    fn feed(&self) -> &Feed {
        &self.feed
    }

    fn history(&self, lookup: &Lookup) -> Result<Page> {
        let mut page = self.history.look_up(lookup)?;
        for record in &mut page.records {
            if let Record::Heard(heard) = record {
                self.inventory.label(&mut heard.network);
            }
        }
        Ok(page)
    }
}
