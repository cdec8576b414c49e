//! The scanners that are compared. Each gives the time at which it first hears each network.

use std::sync::{Mutex, PoisonError};

use engine::simulation::{START, Simulation};
use model::{Event, EventKind, Frequency, Micros, Moment, Status, WideBlock};
use radio::emulated::{Clock, EmulatedRadio, Hardware, WideReception};
use rand::{Rng, RngExt};
use schedule::live::{self, RegionWeights};

use crate::air::{CHANNELS, Network, RealAir, channels};

/// For each network, when it was first heard.
pub type Found = Vec<Option<Moment>>;

/// Each scanner's name, and its default dwell in milliseconds.
pub const HOPPERS: [(&str, u64); 3] = [("kernel", 111), ("Kismet", 200), ("airodump-ng", 250)];

/// The whole scan of beaconwatch, on one emulated radio.
pub struct Scan {
    pub simulation: Simulation<Mutex<Vec<Event>>>,
    networks: usize,
}

pub fn settings(weights: &RegionWeights) -> live::Settings {
    live::Settings {
        channels: CHANNELS.parse().ok(),
        regions: weights.clone(),
        ..Default::default()
    }
}

impl Scan {
    pub fn new(
        networks: &[Network],
        planner: live::Settings,
        switch: Micros,
        wide: Option<WideReception>,
    ) -> anyhow::Result<Self> {
        let hardware = Hardware { wide, ..Hardware::steady("sim", switch) };
        let radio = EmulatedRadio::new(RealAir::new(networks), hardware, Clock::Virtual(START.0));
        let settings = scan::Settings { planner, ..Default::default() };
        let simulation = Simulation::new(settings, vec![Box::new(radio)], Mutex::default())?;
        Ok(Self { simulation, networks: networks.len() })
    }

    /// Each event of a kind, as the index of its network and its time.
    pub fn events(&self, kind: EventKind) -> Vec<(usize, Moment)> {
        let events = self.simulation.shared.sink.lock().unwrap_or_else(PoisonError::into_inner);
        let index_and_time = |event: &Event| {
            let [_, _, number @ ..] = event.network.bssid.0;
            (u32::from_be_bytes(number) as usize, Moment(event.time.as_microsecond() as u64))
        };
        events.iter().filter(|event| event.kind == kind).map(index_and_time).collect()
    }

    pub fn found_by(&mut self, time: Micros) -> Found {
        self.simulation.run_to(time);
        let mut found = vec![None; self.networks];
        for (index, at) in self.events(EventKind::Found) {
            found[index].get_or_insert(at);
        }
        found
    }

    pub fn status(&self) -> Status {
        self.simulation.shared.with(|scanner| scanner.status(scanner.now()))
    }
}

/// Listens to the channels that `next` names, for the times that it gives, until `length` is over.
fn listen(
    networks: &[Network],
    switch: Micros,
    length: Micros,
    mut next: impl FnMut(&Found) -> (Vec<Frequency>, Micros),
) -> Found {
    let (mut found, mut now, mut tuned) = (vec![None; networks.len()], Moment(0), Vec::new());
    while now.0 < length.0 {
        let (channels, dwell) = next(&found);
        let start = if channels == tuned { now } else { now + switch };
        (now, tuned) = (start + dwell, channels);
        for (network, found) in networks.iter().zip(&mut found) {
            if found.is_none() && tuned.contains(&network.freq) {
                *found = network.first_in(start..now.min(Moment(length.0)));
            }
        }
    }
    found
}

/// A fixed dwell on each channel in rising order. Its timer wanders by 3%, so that it keeps in step
/// with no beacon interval.
pub fn hop(
    networks: &[Network],
    dwell_ms: u64,
    switch: Micros,
    length: Micros,
    rng: &mut impl Rng,
) -> Found {
    let mut order = channels().into_iter().cycle();
    listen(networks, switch, length, |_| {
        (Vec::from_iter(order.next()), Micros(dwell_ms * rng.random_range(970..=1030)))
    })
}

/// A planner that is told each network's channel, interval and reception, but not its phase. It
/// listens for 100 TU at a time, wherever that is expected to find the most networks per second.
pub fn knowing_the_site(
    networks: &[Network],
    is_wide: bool,
    switch: Micros,
    length: Micros,
) -> Found {
    let (look, all) = (Micros::TU * 100, channels());
    let blocks = if is_wide { WideBlock::among(&all) } else { Vec::new() };
    let mut places: Vec<_> = blocks.iter().map(|block| block.channels().to_vec()).collect();
    places.extend(all.iter().map(|&freq| vec![freq]));
    let mut here = None;
    listen(networks, switch, length, |found| {
        let rate = |place: usize| {
            let unheard = networks.iter().zip(found).filter(|(_, found)| found.is_none());
            let finds = unheard.filter(|(network, _)| places[place].contains(&network.freq)).map(
                |(network, _)| network.reception * (100.0 / f64::from(network.interval.0)).min(1.0),
            );
            finds.sum::<f64>()
                / if here == Some(place) { look } else { switch + look }.as_secs_f64()
        };
        let rated = (0..places.len()).rev().map(|place| (rate(place), place));
        here = rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place);
        (places[here.unwrap_or(0)].clone(), look)
    })
}
