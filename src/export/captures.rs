//! The observations in capture files.
//!
//! Every frame counts towards a network's privacy, whatever its time, signal or accuracy. Only then
//! are frames limited to the period, and thinned to the best.

use std::collections::HashMap;

use anyhow::Result;
use capture::Reader;
use dot11::Packet;
use model::{Bssid, Network, Observation, ObservedNetwork, Period, Source, build};
use position::{DEFAULT_MAX_ERROR_M, Footprint, Reading, Zone, keep_best};
use scan::table::Change;

pub(crate) struct Survey {
    /// With their access points.
    pub networks: Vec<Network>,
    pub warnings: Vec<String>,
    collector: Collector,
}

struct Collector {
    period: Period,
    zones: Vec<Zone>,
    /// Nothing is ever removed, and nothing is added beyond the capacity. So a network either has
    /// all of its frames counted, or is not written at all.
    heard: HashMap<Bssid, Heard>,
    capacity: usize,
    has_positions: bool,
}

#[derive(Default)]
struct Heard {
    footprint: Footprint,
    is_private: bool,
    /// The first network whose frames described this one.
    reporter: Option<Bssid>,
    readings: Vec<Reading>,
}

impl Survey {
    pub fn read(reader: Reader, period: Period, zones: &[Zone], capacity: usize) -> Result<Self> {
        let (zones, heard) = (zones.to_vec(), HashMap::new());
        let mut collector = Collector { period, zones, heard, capacity, has_positions: false };
        let replayed = engine::read_whole_with(reader, capacity, |packet, sighting, changes| {
            collector.add(packet, sighting.map(|sighting| sighting.bssid), changes);
        })?;
        let (mut networks, mut warnings) = (replayed.networks, replayed.warnings);
        if replayed.overflowed || collector.heard.len() == capacity {
            warnings.push(format!(
                "only {capacity} networks fit, so some are missing; raise --max-networks"
            ));
        }
        if !collector.has_positions {
            warnings.push("no beacon in these files has both a position and a signal".into());
        }
        scan::access_points::group(&mut networks, &Default::default());
        Ok(Self { networks, warnings, collector })
    }

    /// In order of time.
    pub fn observations(&self) -> impl Iterator<Item = Observation> {
        let with_readings =
            |network| self.collector.readings(network).map(move |reading| (reading, network));
        let mut readings: Vec<_> = self.networks.iter().flat_map(with_readings).collect();
        readings.sort_by_key(|(reading, network)| (reading.time, network.bssid));
        readings.into_iter().map(|(reading, network)| self.collector.observation(reading, network))
    }
}

impl Collector {
    /// `sender` is set if the packet is an accepted announcement.
    fn add(&mut self, packet: &Packet, sender: Option<Bssid>, changes: &[Change]) {
        let position = packet.link.position(packet.bytes);
        let is_private =
            position.is_some_and(|position| self.zones.iter().any(|zone| zone.contains(&position)));
        for change in changes {
            let network = change.network();
            let Some(heard) = self.entry(network.bssid) else { continue };
            heard.footprint.add(Footprint::of_names(network));
            heard.reporter = heard.reporter.or(network.reported_by);
            match change {
                // Its frames may have been damaged ones.
                Change::Removed(_) => heard.readings.clear(),
                _ => heard.is_private |= is_private,
            }
        }
        let Some((sender, position)) = sender.zip(position) else { return };
        let is_accurate =
            position.accuracy_m.is_none_or(|metres| metres <= DEFAULT_MAX_ERROR_M.into());
        let signal = packet.link.split(packet.bytes).and_then(|(rx, _)| rx.signal);
        let is_in_period = self.period.contains(packet.time);
        self.has_positions |= is_accurate && signal.is_some();
        let Some(heard) = self.entry(sender) else { return };
        heard.is_private |= is_private;
        if let Some(signal_dbm) = signal.filter(|_| is_accurate) {
            heard.footprint.add(Footprint::of_place(position, signal));
            if is_in_period {
                heard.readings.push(Reading { time: packet.time, position, signal_dbm });
                keep_best(&mut heard.readings);
            }
        }
    }

    fn entry(&mut self, bssid: Bssid) -> Option<&mut Heard> {
        let has_room = self.heard.len() < self.capacity || self.heard.contains_key(&bssid);
        has_room.then(|| self.heard.entry(bssid).or_default())
    }

    /// A network inside another's beacons was heard where those were, while it was in them.
    fn readings(&self, network: &Network) -> impl Iterator<Item = &Reading> {
        let carrier = carrier(network);
        let is_counted = self.heard.contains_key(&network.bssid);
        let heard = self.heard.get(&carrier.unwrap_or(network.bssid)).filter(|_| is_counted);
        let lifetime = network.first_seen..=network.last_seen;
        let readings = heard.into_iter().flat_map(|heard| &heard.readings);
        readings.filter(move |reading| carrier.is_none() || lifetime.contains(&reading.time))
    }

    fn observation(&self, reading: &Reading, network: &Network) -> Observation {
        let of = |bssid: Option<Bssid>| self.heard.get(&bssid?);
        let own = of(Some(network.bssid));
        // The networks that describe it are mostly in the same device.
        let related =
            [own.and_then(|own| own.reporter), network.reported_by, network.transmitted_bssid];
        build!(Observation {
            time: reading.time,
            position: reading.position,
            signal_dbm: reading.signal_dbm,
            private: own
                .into_iter()
                .chain(related.into_iter().filter_map(of))
                .any(|heard| heard.is_private),
            opted_out: own.is_none_or(|own| own.footprint.opted_out),
            travels: of(carrier(network)).or(own).is_some_and(|heard| heard.footprint.travels()),
            network: ObservedNetwork::from(network.clone()),
        })
    }
}

fn carrier(network: &Network) -> Option<Bssid> {
    network.reported_by.filter(|_| network.source == Source::MultipleBssid)
}
