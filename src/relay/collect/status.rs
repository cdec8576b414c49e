//! A site's status, in the form of a daemon's.

use std::collections::BTreeSet;
use std::time::Instant;

use model::{ChannelStatus, Micros, OwnState, ScanState, SensorStatus, Status, build};

use super::sensor::Sensor;
use super::site::{MAX_SENSORS, Site, with_nearest};

/// Further troubles of sensors are only counted. `sensors` still shows each.
const MAX_SENSOR_TROUBLES: usize = 32;

pub fn of(site: &Site, now: Instant) -> Status {
    let sensors: Vec<_> = site.sensors.values().map(Sensor::status).collect();
    let working = || site.sensors.values().filter(|sensor| sensor.is_working());
    let sweeps = working().filter_map(|sensor| sensor.report.last_sweep.as_ref());
    let channels: BTreeSet<_> = sweeps.flat_map(|sweep| &sweep.channels_mhz).collect();
    let weight = 1.0 / channels.len() as f64;
    let mut status = build!(Status {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        sensor: site.name.clone(),
        simulated: site.sensors.values().any(|sensor| sensor.report.simulated),
        state: if working().next().is_some() { ScanState::Scanning } else { ScanState::Waiting },
        uptime_us: Micros((now - site.started).as_micros() as u64),
        troubles: troubles(site, &sensors),
        sweeps: working().map(|sensor| sensor.report.sweeps).min().unwrap_or(0),
        channels: channels
            .into_iter()
            .map(|&freq_mhz| build!(ChannelStatus { freq_mhz, weight, coverage: 1.0 }))
            .collect(),
        networks: site.table.counts.present,
        unconfirmed_networks: site.table.counts.unconfirmed,
        lost_networks: site.table.counts.lost,
        sensors: Some(sensors),
    });
    site.tracker.fill(&mut status);
    for own in status.own_networks.iter_mut().filter(|own| own.state == OwnState::Up) {
        own.sensor = site.table.nearest_sensor(own.bssid).map(str::to_owned);
    }
    for active in &mut status.warnings {
        if let Some(nearest) = site.table.nearest_sensor(active.bssid) {
            active.message = with_nearest(&active.message, nearest);
        }
    }
    status
}

fn troubles(site: &Site, sensors: &[SensorStatus]) -> Vec<String> {
    let mut troubles = Vec::from_iter(site.broker.clone().err());
    if site.broker.is_ok() && sensors.is_empty() {
        troubles.push(
            "no sensor has reported yet; start `beaconwatch-relay publish` on each, with the same \
             broker and `topic`, and check the broker's access rules"
                .into(),
        );
    }
    troubles.extend(site.ignored_sensor.as_ref().map(|name| {
        format!("a site has at most {MAX_SENSORS} sensors, so {name} and later ones are ignored; split the site")
    }));
    let faults = sensors.iter().filter_map(SensorStatus::fault);
    let mut of_sensors = faults.chain(site.sensors.values().flat_map(Sensor::message_troubles));
    troubles.extend(of_sensors.by_ref().take(MAX_SENSOR_TROUBLES));
    match of_sensors.count() {
        0 => {}
        more => troubles.push(format!("{more} more troubles of sensors are not listed")),
    }
    troubles
}
