//! One estimated place for each access point: the mean of the places where it was heard, weighted
//! by the received power in milliwatts. That is usually a point on the road beside it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use jiff::Timestamp;
use model::{Bssid, Network, Observation, Position, Security};
use position::towards;
use serde::Serialize;

/// Its fields are the properties of a GeoJSON point.
#[derive(Debug, Serialize)]
pub(crate) struct Estimate {
    #[serde(skip)]
    pub position: Position,
    #[serde(skip)]
    milliwatts: f64,
    /// Always true: the access point was not seen at this place.
    estimate: bool,
    access_point: String,
    bssids: BTreeSet<Bssid>,
    /// The name, security, signal and time of its strongest observation.
    ssid: Option<String>,
    security: Option<Vec<Security>>,
    signal_dbm: i8,
    time: Timestamp,
    ssids: BTreeSet<String>,
    observations: usize,
    private: bool,
    simulated: bool,
}

/// The name of each network's access point. `networks` must have been grouped.
pub(crate) fn access_points(networks: &[Network]) -> HashMap<Bssid, String> {
    networks
        .iter()
        .filter_map(|network| Some((network.bssid, network.access_point.clone()?)))
        .collect()
}

/// A network that is missing from `access_points` is an access point of its own.
pub(crate) fn estimates(
    observations: impl Iterator<Item = Result<Observation>>,
    access_points: &HashMap<Bssid, String>,
) -> Result<Vec<Estimate>> {
    let mut estimates = BTreeMap::new();
    for observation in observations {
        let observation = observation?;
        let bssid = observation.network.bssid;
        let name = access_points.get(&bssid).cloned().unwrap_or_else(|| bssid.to_string());
        estimates
            .entry(name.clone())
            .or_insert_with(|| Estimate::new(name, &observation))
            .add(observation);
    }
    Ok(estimates.into_values().collect())
}

impl Estimate {
    fn new(access_point: String, first: &Observation) -> Self {
        Self {
            position: first.position,
            milliwatts: 0.0,
            estimate: true,
            access_point,
            bssids: BTreeSet::new(),
            ssid: None,
            security: None,
            signal_dbm: i8::MIN,
            time: first.time,
            ssids: BTreeSet::new(),
            observations: 0,
            private: false,
            simulated: first.network.simulated,
        }
    }

    fn add(
        &mut self,
        Observation { time, position, signal_dbm, private, network, .. }: Observation,
    ) {
        let milliwatts = 10_f64.powf(f64::from(signal_dbm) / 10.0);
        self.milliwatts += milliwatts;
        self.position = towards(self.position, position, milliwatts / self.milliwatts);
        self.bssids.insert(network.bssid);
        self.ssids.extend(network.ssid.clone());
        self.observations += 1;
        self.private |= private;
        if signal_dbm > self.signal_dbm {
            (self.ssid, self.security) = (network.ssid, network.security);
            (self.signal_dbm, self.time) = (signal_dbm, time);
        }
    }
}
