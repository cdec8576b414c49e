//! What the collector keeps over a restart: the sensors, and the active warnings.
//!
//! The broker may have lost its retained messages too. Without this, a sensor that died meanwhile
//! would be forgotten, and the access points that only it heard would look unheard.

use std::collections::BTreeMap;

use jiff::Timestamp;
use model::{Bssid, Frequency, Network, SensorState, Source, build};
use serde::{Deserialize, Serialize};
use warnings::Tracker;

use super::sensor::Sensor;
use super::site::{MAX_SENSORS, Now, Site};
use crate::mqtt::payload::Record;

/// `T` is a tracker, or for saving a reference to one.
#[derive(Default, Serialize, Deserialize)]
pub struct Memory<T = Tracker> {
    sensors: BTreeMap<String, StoredSensor>,
    warnings: T,
}

#[derive(Serialize, Deserialize)]
struct StoredSensor {
    offline_since: Option<Timestamp>,
    /// Those of its networks that the inventory concerns.
    networks: Vec<StoredNetwork>,
}

#[derive(Serialize, Deserialize)]
struct StoredNetwork {
    bssid: Bssid,
    ssid: Option<String>,
    freq_mhz: Option<Frequency>,
    signal_dbm: Option<i8>,
    signal_mean_dbm: Option<f64>,
    last_seen: Timestamp,
}

pub fn of(site: &Site) -> Memory<&Tracker> {
    let store = |sensor: &Sensor| {
        let concerned = sensor.records.keys().filter(|&&bssid| site.table.is_concerned(bssid));
        let records = concerned.filter_map(|&bssid| site.table.record(&sensor.name, bssid));
        let networks =
            records.filter(|record| record.source != Source::NeighborReport).map(|record| {
                let Network { bssid, freq_mhz, signal_dbm, signal_mean_dbm, last_seen, .. } =
                    *record;
                StoredNetwork {
                    bssid,
                    ssid: record.ssid.clone(),
                    freq_mhz,
                    signal_dbm,
                    signal_mean_dbm,
                    last_seen,
                }
            });
        let offline_since = (sensor.state == SensorState::Offline).then_some(sensor.since);
        (sensor.name.to_string(), StoredSensor { offline_since, networks: networks.collect() })
    };
    Memory { sensors: site.sensors.values().map(store).collect(), warnings: &site.tracker }
}

/// Every sensor is unknown or offline, and its networks are unknown, until it reports.
pub fn restore(memory: Memory, site: &mut Site, Now(now, time): Now) {
    site.tracker = memory.warnings;
    for (name, stored) in memory.sensors.into_iter().take(MAX_SENSORS) {
        let mut sensor = Sensor::new(&name, now, time);
        sensor.is_remembered = true;
        if let Some(since) = stored.offline_since {
            sensor.set_state(SensorState::Offline, since);
        }
        for StoredNetwork { bssid, ssid, freq_mhz, signal_dbm, signal_mean_dbm, last_seen } in
            stored.networks
        {
            let blank = Network::new(bssid, Source::Beacon, last_seen);
            let network = build!(Network { ssid, freq_mhz, signal_dbm, signal_mean_dbm, ..blank });
            sensor.put_records(&mut site.table, vec![Record { network, bytes: 0 }], last_seen);
        }
        site.sensors.insert(sensor.name.clone(), sensor);
    }
}
