//! Serves a site on the socket, and passes its events to the subscribers and the history.

use std::ops::Bound;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::bail;
use api::{Backend, Feed, Snapshot};
use history::History;
use model::{Bssid, Element, Event, EventKind, Lookup, Network, Page, Record, Status, Topic};

use super::site::Site;
use super::status;

/// The events of one change are recorded unless this many networks were found in it. That is a
/// sensor's first report, whose networks reach the history with the next checkpoint anyway.
const MAX_RECORDED_FINDS: usize = 32;
/// A list is copied this many networks at a time. A whole copy would double the memory, and keep
/// messages waiting.
const PART_NETWORKS: usize = 500;

pub struct SharedSite {
    site: Mutex<Site>,
    feed: Feed,
    pub history: History,
    /// Those of the config and of the state file.
    troubles: Mutex<[Option<String>; 2]>,
}

/// The parts of the collector that can have a trouble, beside the site and the history.
pub enum Part {
    Config,
    StateFile,
}

impl SharedSite {
    pub fn new(site: Site, history: History) -> Self {
        Self { site: site.into(), feed: Feed::default(), history, troubles: Mutex::default() }
    }

    pub fn site(&self) -> MutexGuard<'_, Site> {
        self.site.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the site, and passes on the events under the same lock.
    pub fn change(&self, change: impl FnOnce(&mut Site)) {
        let mut site = self.site();
        change(&mut site);
        let events = std::mem::take(&mut site.table.events);
        let is_found = |event: &Event| event.kind == EventKind::Found;
        let is_first_report =
            events.iter().filter(|event| is_found(event)).count() > MAX_RECORDED_FINDS;
        for event in events {
            if let Some(message) = &event.message {
                tracing::warn!("{message}");
            }
            if !(is_first_report && is_found(&event)) {
                self.history.record(&event);
            }
            self.feed.publish(self.feed.count_event(), event);
        }
    }

    pub fn set_trouble(&self, part: Part, trouble: Option<String>) {
        self.troubles.lock().unwrap_or_else(PoisonError::into_inner)[part as usize] = trouble;
    }

    fn part(&self, start: Bound<Bssid>) -> Snapshot {
        let site = self.site();
        let networks = site.table.merged_from(start).take(PART_NETWORKS).collect();
        Snapshot { networks, events: self.feed.raised() }
    }

    /// Whether a thread has panicked while it changed the site.
    pub fn is_poisoned(&self) -> bool {
        self.site.is_poisoned()
    }
}

impl Backend for SharedSite {
    fn status(&self) -> Status {
        let mut status = status::of(&self.site(), Instant::now());
        let own = self.troubles.lock().unwrap_or_else(PoisonError::into_inner).clone();
        status.troubles.extend(own.into_iter().flatten());
        status.troubles.extend(self.history.troubles().iter().map(ToString::to_string));
        status
    }

    fn network(&self, bssid: Bssid) -> Option<Network> {
        self.site().table.merged(bssid)
    }

    /// Nothing flows back to a sensor, so none is asked to revisit the network.
    fn locate(&self, bssid: Bssid) -> Option<Network> {
        self.network(bssid)
    }

    fn elements(&self, _: Bssid) -> Vec<Element> {
        Vec::new()
    }

    fn snapshot(&self) -> Snapshot {
        self.part(Bound::Unbounded)
    }

    fn snapshot_after(&self, last: Bssid) -> Option<Snapshot> {
        Some(self.part(Bound::Excluded(last)))
    }

    fn active_warnings(&self) -> (Vec<Event>, u64) {
        let site = self.site();
        let mut events = site.tracker.ongoing();
        events.iter_mut().for_each(|event| site.locate(event));
        (events, self.feed.raised())
    }

    fn feed(&self) -> &Feed {
        &self.feed
    }

    fn history(&self, lookup: &Lookup) -> anyhow::Result<Page> {
        if matches!(lookup.topic, Topic::Track | Topic::Observations) {
            bail!("a site keeps no positions; ask the daemon of the sensor that has them");
        }
        let mut page = self.history.look_up(lookup)?;
        let inventory = self.site().table.inventory.clone();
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
