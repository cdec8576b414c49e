//! Gives a site's networks and signals to the history, at a cost that does not grow with the site.

use std::sync::Arc;
use std::time::Instant;

use history::{Checkpoint, Networks, Scan};
use model::{Bssid, Network};

use super::backend::SharedSite;

/// A checkpoint writes this many networks for each second since the last. A site with more than a
/// flush interval's worth takes several flushes to be written once.
const NETWORKS_PER_SECOND: f64 = 300.0;
/// The first checkpoint, and one that follows another closely, may write this many.
const MIN_NETWORKS: usize = 1000;
/// Signal series are kept for this many networks, our own first.
const MAX_SERIES: usize = 4000;

pub struct Checkpoints {
    shared: Arc<SharedSite>,
    taken: Instant,
    /// The place in the table at which the next one begins.
    next: usize,
}

impl Checkpoints {
    pub fn new(shared: Arc<SharedSite>) -> Self {
        Self { shared, taken: Instant::now(), next: 0 }
    }
}

impl Scan for Checkpoints {
    fn checkpoint(&mut self) -> Checkpoint {
        let elapsed = std::mem::replace(&mut self.taken, Instant::now()).elapsed();
        let quota = MIN_NETWORKS.max((elapsed.as_secs_f64() * NETWORKS_PER_SECOND) as usize);
        let site = self.shared.site();
        let mut bssids: Vec<_> = site.table.bssids().collect();
        let first = self.next.checked_rem(bssids.len()).unwrap_or(0);
        bssids.rotate_left(first);
        bssids.truncate(quota);
        self.next = first + bssids.len();
        let statuses = site.sensors.values().map(|sensor| sensor.status());
        let silent = statuses.filter(|sensor| sensor.fault().is_some());
        Checkpoint {
            networks: Box::new(Chosen { shared: self.shared.clone(), bssids }),
            listening_since: site.listening_since,
            silent_sensors: silent.map(|sensor| (sensor.name, sensor.since)).collect(),
            ..Checkpoint::default()
        }
    }
}

/// Each network is fetched as it is written, so the site is not locked while the disk works.
struct Chosen {
    shared: Arc<SharedSite>,
    bssids: Vec<Bssid>,
}

impl Networks for Chosen {
    fn end(&self) -> usize {
        self.bssids.len()
    }

    fn at(&self, index: usize) -> Option<Network> {
        self.shared.site().table.merged(*self.bssids.get(index)?)
    }
}

/// Adds the nearest sensor's signal to the series of each network that is heard.
pub fn sample_signals(shared: &SharedSite) {
    let site = shared.site();
    let table = &site.table;
    let is_small = table.bssids().len() <= MAX_SERIES;
    let chosen = table.bssids().filter(|&bssid| is_small || table.inventory.is_ours(bssid));
    let networks = chosen.take(MAX_SERIES).filter_map(|bssid| table.merged(bssid));
    for network in networks.filter(|network| !network.lost && !network.unconfirmed) {
        shared.history.sample(|samples| samples.add_signal(&network));
    }
}
