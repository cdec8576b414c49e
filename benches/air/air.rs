//! Air made of real parts: a surveyed site, in which each radio is received as a real network was.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use dot11::Packet;
use engine::simulation::{START, beacon};
use jiff::Timestamp;
use model::{Band, Frequency, Micros, Moment, ScanMethod, Tu};
use radio::emulated::{Air, Tuning};
use radio::{Fault, Sink};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use crate::data::{Record, Site};

/// The 37 channels of 2.4 and 5 GHz that every scanner is given.
pub const CHANNELS: &str = "1-13,36-140,149-165";

pub fn channels() -> Vec<Frequency> {
    CHANNELS.parse::<schedule::ChannelList>().iter().flat_map(|list| list.items()).collect()
}

#[derive(Clone)]
pub struct Network {
    pub freq: Frequency,
    pub interval: Tu,
    pub signal_dbm: i8,
    pub country: Option<&'static str>,
    /// The share of its beacons that a radio on its channel hears.
    pub reception: f64,
    /// When those come, in rising order.
    pub beacons: Vec<Moment>,
}

impl Network {
    pub fn first_in(&self, span: Range<Moment>) -> Option<Moment> {
        let next = self.beacons.get(self.beacons.partition_point(|&at| at < span.start));
        next.copied().filter(|&at| at < span.end)
    }

    /// The same network in a part of the time, which then counts from 0.
    pub fn during(&self, span: Range<Moment>) -> Self {
        let beacons = self.beacons.iter().filter(|at| span.contains(at));
        Self { beacons: beacons.map(|&at| Moment(0) + (at - span.start)).collect(), ..self.clone() }
    }
}

/// Each radio takes a record of its band at a random phase, and its BSSIDs start at different
/// places in that record. Half of the radios announce a country of the site's region.
pub fn populate(
    site: &Site,
    records: &[Record],
    length: Micros,
    rng: &mut impl Rng,
) -> Vec<Network> {
    let (home, channels) = (site.region.countries().choose(rng).copied(), channels());
    let mut networks = Vec::new();
    for &(freq, interval, bssids) in site.radios.iter().filter(|radio| channels.contains(&radio.0))
    {
        let is_in_band =
            |record: &&Record| (record.band < 3.0) == (freq.band() == Some(Band::Ghz2));
        let in_band: Vec<_> = records.iter().filter(is_in_band).collect();
        let Some(record) = in_band.choose(rng) else { continue };
        let interval = if interval == Tu(0) { record.interval } else { interval };
        let Micros(period) = interval.into();
        let (phase, country) = (rng.random_range(0..period), home.filter(|_| rng.random()));
        for member in 0..u64::from(bssids) {
            let first = (phase + member * 2 * Micros::TU.0) % period;
            let delays =
                record.late_us.iter().cycle().skip(rng.random_range(0..record.late_us.len()));
            let due = (first..length.0).step_by(period as usize).zip(delays);
            let mut beacons: Vec<_> =
                due.filter_map(|(at, &late)| Some(Moment(at + late?))).collect();
            beacons.sort_unstable();
            let (signal_dbm, reception) = (record.dbm, record.reception());
            networks.push(Network { freq, interval, signal_dbm, country, reception, beacons });
        }
    }
    networks
}

/// The networks as an emulated radio hears them. Each has the address of its index.
#[derive(Clone)]
pub struct RealAir {
    frames: Arc<Vec<Vec<u8>>>,
    by_channel: Arc<BTreeMap<Frequency, Vec<(Moment, usize)>>>,
}

impl RealAir {
    pub fn new(networks: &[Network]) -> Self {
        let (mut frames, mut by_channel) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (index, network) in networks.iter().enumerate() {
            let frame =
                beacon(index as u32, network.freq, network.interval).signal(network.signal_dbm);
            frames.push(
                network.country.into_iter().fold(frame, |frame, code| frame.country(code)).bytes(),
            );
            let beacons = network.beacons.iter().map(|&at| (at, index));
            by_channel.entry(network.freq).or_default().extend(beacons);
        }
        by_channel.values_mut().for_each(|beacons| beacons.sort());
        Self { frames: Arc::new(frames), by_channel: Arc::new(by_channel) }
    }
}

impl Air for RealAir {
    const METHOD: ScanMethod = ScanMethod::Simulated;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        let Some(tuning) = tuning else { return Ok(()) };
        for beacons in tuning.channels().filter_map(|freq| self.by_channel.get(&freq)) {
            let first = beacons.partition_point(|&(at, _)| at < from.max(tuning.since));
            for &(at, index) in beacons[first..].iter().take_while(|&&(at, _)| at < to) {
                sink(Packet::radiotap(&self.frames[index], self.wall_time(at)), at);
            }
        }
        Ok(())
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        START.1 + std::time::Duration::from(moment - START.0)
    }
}
