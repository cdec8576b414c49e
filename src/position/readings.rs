//! The best readings of each network in a capture whose packets carry their positions.

use std::collections::HashMap;

use crate::best::{Reading, keep_best};
use crate::source::DEFAULT_MAX_ERROR_M;
use dot11::Packet;
use model::{Bssid, Network, Source};

#[derive(Debug, Default)]
pub struct CaptureReadings(HashMap<Bssid, Vec<Reading>>);

impl CaptureReadings {
    /// Takes an accepted frame that this network sent.
    #[inline]
    pub fn add(&mut self, bssid: Bssid, packet: &Packet<'_>) {
        let Some(position) = packet.link.position(packet.bytes) else { return };
        let is_good = position.accuracy_m.is_none_or(|metres| metres <= DEFAULT_MAX_ERROR_M.into());
        let signal = packet.link.split(packet.bytes).and_then(|(rx, _)| rx.signal);
        if let Some(signal_dbm) = signal.filter(|_| is_good) {
            let readings = self.0.entry(bssid).or_default();
            readings.push(Reading { time: packet.time, position, signal_dbm });
            keep_best(readings);
        }
    }

    /// For a network that has left the table.
    pub fn remove(&mut self, bssid: Bssid) {
        self.0.remove(&bssid);
    }

    /// Strongest first. A network inside another's beacons was heard where those were.
    pub fn of(&self, network: &Network) -> impl Iterator<Item = &Reading> {
        let carrier = network.reported_by.filter(|_| network.source == Source::MultipleBssid);
        let readings = self.0.get(&carrier.unwrap_or(network.bssid)).into_iter().flatten();
        readings.filter(|reading| (network.first_seen..=network.last_seen).contains(&reading.time))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
