//! The radios that compete for the air. The BSSIDs of one access point on one channel are one.

use std::collections::BTreeMap;
use std::ops::Range;

use model::{Frequency, Network, Source};

use crate::block::{Block, overlap, spectrum};
use crate::evidence::{Heard, Place};

/// What an access point weighs, by its signal in dBm; linear in between. A station defers to
/// Wi-Fi frames from -82 dBm on, and to any energy from -62 dBm on (IEEE 802.11, 17.3.10.6).
const WEIGHTS: [(f64, f64); 4] = [(-95.0, 0.02), (-82.0, 0.3), (-62.0, 1.0), (-30.0, 2.0)];
/// For a network that was heard by a radio which reports no signal.
const ASSUMED_DBM: f64 = -72.0;
/// A neighbour's secondary channels carry no beacons, and it can leave them to others.
const SECONDARY_WEIGHT: f64 = 0.75;

/// One radio of an access point, as it is heard at one place.
#[derive(Debug)]
pub(crate) struct Neighbor<'a> {
    pub access_point: String,
    pub primary: Frequency,
    /// The strongest of its networks.
    pub strongest: Heard<'a>,
    /// The widest of its networks.
    pub widest: &'a Network,
    /// The highest that its networks announce in their BSS Load elements.
    pub utilization_percent: Option<u8>,
    occupied: Vec<Range<u32>>,
}

pub(crate) fn neighbors<'a>(place: &Place<'a>) -> Vec<Neighbor<'a>> {
    let mut radios = BTreeMap::<_, Vec<_>>::new();
    for &heard in &place.heard {
        if let Some(primary) = heard.network.freq_mhz {
            radios.entry((access_point(heard.network), primary)).or_default().push(heard);
        }
    }
    let neighbor = |((access_point, primary), heard): (_, Vec<Heard<'a>>)| {
        let networks = || heard.iter().map(|heard| heard.network);
        let widest = networks().max_by_key(|network| network.width_mhz)?;
        Some(Neighbor {
            access_point,
            primary,
            strongest: *heard.iter().max_by(|one, other| signal(one).total_cmp(&signal(other)))?,
            widest,
            utilization_percent: networks().filter_map(|network| network.utilization_percent).max(),
            occupied: occupied(widest, primary),
        })
    };
    radios.into_iter().filter_map(neighbor).collect()
}

impl Neighbor<'_> {
    pub fn weight(&self) -> f64 {
        let dbm = signal(&self.strongest).clamp(WEIGHTS[0].0, WEIGHTS[3].0);
        let upper = WEIGHTS.partition_point(|&(at, _)| at < dbm).max(1);
        let ((from, low), (to, high)) = (WEIGHTS[upper - 1], WEIGHTS[upper]);
        low + (high - low) * (dbm - from) / (to - from)
    }

    pub fn signal_dbm(&self) -> Option<i8> {
        self.strongest.signal_dbm.map(|dbm| dbm.round() as i8)
    }

    /// How much it is in the way of a channel, from 0 to 1.
    pub fn overlap(&self, block: &Block) -> f64 {
        let channel = block.spectrum();
        let whole = self.occupied.iter().map(|part| overlap(part, &channel)).fold(0.0, f64::max);
        self.primary_overlap(block).max(SECONDARY_WEIGHT * whole)
    }

    pub fn primary_overlap(&self, block: &Block) -> f64 {
        overlap(&spectrum(self.primary, 20), &block.spectrum())
    }
}

/// The same text for all networks of one access point.
pub(crate) fn access_point(network: &Network) -> String {
    network.access_point.clone().unwrap_or_else(|| network.bssid.to_string())
}

/// A network that is only named in another's report was not heard, so it counts as faint.
fn signal(heard: &Heard) -> f64 {
    let is_only_reported = heard.network.source == Source::NeighborReport;
    heard.signal_dbm.unwrap_or(if is_only_reported { WEIGHTS[0].0 } else { ASSUMED_DBM })
}

fn occupied(network: &Network, primary: Frequency) -> Vec<Range<u32>> {
    match (network.center_mhz, network.center2_mhz, network.width_mhz) {
        (Some(first), Some(second), _) => vec![spectrum(first, 80), spectrum(second, 80)],
        (Some(center), None, Some(width)) => vec![spectrum(center, width)],
        _ => vec![spectrum(primary, 20)],
    }
}
