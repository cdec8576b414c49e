//! The radios that compete for the air. The BSSIDs of one access point on one channel are one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::block::{Block, overlap, spectrum};
use model::{Frequency, Network};

/// What an access point weighs, by its signal in dBm; linear in between. A station defers to
/// Wi-Fi frames from -82 dBm on, and to any energy from -62 dBm on (IEEE 802.11, 17.3.10.6).
const WEIGHTS: [(f64, f64); 4] = [(-95.0, 0.02), (-82.0, 0.3), (-62.0, 1.0), (-30.0, 2.0)];
/// For a network that was heard by a radio which reports no signal.
const ASSUMED_DBM: f64 = -72.0;
/// A neighbour's secondary channels carry no beacons, and it can leave them to others.
const SECONDARY_WEIGHT: f64 = 0.75;

#[derive(Debug)]
pub(super) struct Neighbor<'a> {
    /// The strongest of its networks.
    pub network: &'a Network,
    pub is_own: bool,
    /// The highest that its networks announce in their BSS Load elements.
    pub utilization_percent: Option<u8>,
    pub primary: Frequency,
    occupied: Vec<Range<u32>>,
}

/// An access point with one of the user's networks is the user's, with all its other networks.
pub(super) fn neighbors<'a>(
    networks: &'a [Network],
    is_own: impl Fn(&Network) -> bool,
) -> Vec<Neighbor<'a>> {
    let own: BTreeSet<_> = networks.iter().filter(|it| is_own(it)).map(access_point).collect();
    let mut radios = BTreeMap::<_, Vec<_>>::new();
    for network in networks {
        if let Some(primary) = network.freq_mhz {
            radios.entry((access_point(network), primary)).or_default().push(network);
        }
    }
    let neighbor = |((device, primary), networks): ((String, _), Vec<&'a Network>)| {
        let widest = networks.iter().max_by_key(|it| it.width_mhz)?;
        Some(Neighbor {
            network: networks.iter().max_by(|a, b| signal(a).total_cmp(&signal(b)))?,
            is_own: own.contains(&device),
            utilization_percent: networks.iter().filter_map(|it| it.utilization_percent).max(),
            primary,
            occupied: occupied(widest, primary),
        })
    };
    radios.into_iter().filter_map(neighbor).collect()
}

impl Neighbor<'_> {
    pub fn weight(&self) -> f64 {
        let dbm = signal(self.network).clamp(WEIGHTS[0].0, WEIGHTS[3].0);
        let upper = WEIGHTS.partition_point(|&(at, _)| at < dbm).max(1);
        let ((from, low), (to, high)) = (WEIGHTS[upper - 1], WEIGHTS[upper]);
        low + (high - low) * (dbm - from) / (to - from)
    }

    /// How much it is in the way of a channel, from 0 to 1.
    pub fn overlap(&self, block: &Block) -> f64 {
        let channel = block.spectrum();
        let whole = self.occupied.iter().map(|it| overlap(it, &channel)).fold(0.0, f64::max);
        self.primary_overlap(block).max(SECONDARY_WEIGHT * whole)
    }

    pub fn primary_overlap(&self, block: &Block) -> f64 {
        overlap(&spectrum(self.primary, 20), &block.spectrum())
    }
}

fn access_point(network: &Network) -> String {
    network.access_point.clone().unwrap_or_else(|| network.bssid.to_string())
}

fn signal(network: &Network) -> f64 {
    let unmeasured = if network.heard_mhz.is_some() { ASSUMED_DBM } else { WEIGHTS[0].0 };
    network.signal_mean_dbm.or(network.signal_dbm.map(f64::from)).unwrap_or(unmeasured)
}

fn occupied(network: &Network, primary: Frequency) -> Vec<Range<u32>> {
    match (network.center_mhz, network.center2_mhz, network.width_mhz) {
        (Some(first), Some(second), _) => vec![spectrum(first, 80), spectrum(second, 80)],
        (Some(center), None, Some(width)) => vec![spectrum(center, width)],
        _ => vec![spectrum(primary, 20)],
    }
}
