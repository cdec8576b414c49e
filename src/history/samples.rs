//! The signals, observations and track points that wait for the next flush, each within a limit.

use std::collections::BTreeMap;

use super::limits::MAX_WAITING;
use super::signals::{self, Sums};
use model::{Bssid, Network, ObservedNetwork, Position, TrackPoint};
use position::{Footprint, Reading, keep_best};

#[derive(Debug, Default)]
pub struct Samples {
    /// By the start of the minute.
    pub(super) signals: BTreeMap<(i64, Bssid), Sums>,
    pub(super) observed: BTreeMap<Bssid, (ObservedNetwork, Vec<Reading>)>,
    /// Of all observations, before they are thinned. It has every key of `observed`.
    pub(super) footprints: BTreeMap<Bssid, Footprint>,
    pub(super) track: Vec<TrackPoint>,
    pub(super) has_dropped: bool,
}

impl Samples {
    /// Adds the network's latest signal to its series. Its running mean of reception counts as one
    /// due beacon. This is for a caller that has no counts of beacons, such as a site's collector.
    pub fn add_signal(&mut self, network: &Network) {
        let (received, due) = network.reception.map_or((0.0, 0.0), |share| (share, 1.0));
        self.add_counted_signal(network, received, due);
    }

    /// The same, with how many of its beacons came, and how many were due, since the last call.
    pub fn add_counted_signal(&mut self, network: &Network, received: f64, due: f64) {
        let Some(dbm) = network.signal_dbm else { return };
        let key = (signals::start_of(network.last_seen), network.bssid);
        if self.signals.contains_key(&key) || self.admits(self.signals.len()) {
            self.signals.entry(key).or_default().add(dbm, received, due);
        }
    }

    /// The network's latest frame was heard at `position`.
    pub fn add_observation(&mut self, network: Network, position: Position) {
        if !self.footprints.contains_key(&network.bssid) && !self.admits(self.footprints.len()) {
            return;
        }
        let footprint = self.footprints.entry(network.bssid).or_default();
        footprint.add(Footprint::of_names(&network));
        footprint.add(Footprint::of_place(position, network.signal_dbm));
        let Some(signal_dbm) = network.signal_dbm else { return };
        let earlier = self.observed.remove(&network.bssid);
        let mut readings = earlier.map(|(_, readings)| readings).unwrap_or_default();
        readings.push(Reading { time: network.last_seen, position, signal_dbm });
        keep_best(&mut readings);
        self.observed.insert(network.bssid, (network.into(), readings));
    }

    pub fn add_track_point(&mut self, point: TrackPoint) {
        if self.admits(self.track.len()) {
            self.track.push(point);
        }
    }

    fn admits(&mut self, waiting: usize) -> bool {
        self.has_dropped |= waiting >= MAX_WAITING;
        waiting < MAX_WAITING
    }

    pub(super) fn is_half_full(&self) -> bool {
        self.signals.len().max(self.footprints.len()).max(self.track.len()) >= MAX_WAITING / 2
    }
}
