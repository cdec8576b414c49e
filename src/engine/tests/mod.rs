//! Seeded scenarios for the whole scan. Run with `--nocapture` to see their figures.

mod absence;
mod adapter;
mod alerts;
mod deaf_from_the_start;
mod discovery;
mod faults;
mod guarantee;
mod kernel_cache;
mod kernel_scan;
mod locate;
mod real_air;
mod wide;

use std::sync::Mutex;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::simulation::{START, Simulation, access_point};
use model::{Event, EventKind, Micros, Status, Tu};
use radio::Radio;
use radio::emulated::{AccessPoint, Clock, EmulatedRadio, Hardware, Imperfections, SyntheticAir};
use scan::Settings;
use schedule::{ChannelList, IntervalList, live};

/// Where the networks of a town are, on 37 channels.
const TOWN: &str = "1-13:1,36-140:0.5,149-165:0.5,1:14,6:14,11:14,36:9,40:3,44:5,48:3,52:2,100:2,\
                    149:5,153:2,157:3,161:2";
const TOWN_CHANNELS: &str = "1-13,36-140,149-165";
const COMMON_INTERVALS: &str = "100:90,102:4,200:3,300:2,1000:1";

type Log = Mutex<Vec<Event>>;

fn secs(count: u64) -> Micros {
    Micros::from_secs(count)
}

/// Access points drawn from weighted lists of channels and intervals.
fn draw(count: u32, channels: &str, intervals: &str, seed: u64) -> Vec<AccessPoint> {
    let channels: Vec<_> = channels.parse::<ChannelList>().unwrap().iter().collect();
    let intervals: Vec<_> = intervals.parse::<IntervalList>().unwrap().iter().collect();
    let mut rng = Pcg64Mcg::seed_from_u64(!seed);
    let point = |number| {
        let freq = channels.choose_weighted(&mut rng, |item| item.1).unwrap().0;
        access_point(number, freq, intervals.choose_weighted(&mut rng, |item| item.1).unwrap().0)
    };
    (0..count).map(point).collect()
}

fn air(points: Vec<AccessPoint>, loss: f64, seed: u64) -> SyntheticAir {
    SyntheticAir::new(points, Imperfections::even_loss(loss), seed, START)
}

/// A radio whose switch takes 4 to 6 ms.
fn radio(air: &SyntheticAir, seed: u64) -> EmulatedRadio<SyntheticAir> {
    let hardware =
        Hardware { jitter: Micros(2_000), seed, ..Hardware::steady("sim", Micros(4_000)) };
    EmulatedRadio::new(air.clone(), hardware, Clock::Virtual(START.0))
}

fn on_channels(channels: &str) -> Settings {
    let planner =
        live::Settings { channels: Some(channels.parse().unwrap()), ..Default::default() };
    Settings { planner, ..Default::default() }
}

fn scan(
    settings: Settings,
    radios: impl IntoIterator<Item = impl Radio + 'static>,
) -> Simulation<Log> {
    let radios = radios.into_iter().map(|radio| Box::new(radio) as _).collect();
    Simulation::new(settings, radios, Log::default()).unwrap()
}

impl Simulation<Log> {
    fn status(&self) -> Status {
        self.shared.with(|scanner| scanner.status(scanner.now()))
    }

    fn events(&self, kind: EventKind) -> Vec<Event> {
        self.shared
            .sink
            .lock()
            .unwrap()
            .iter()
            .filter(|event| event.kind == kind)
            .cloned()
            .collect()
    }

    /// Runs until `done`, which must come within ten simulated minutes.
    fn run_until(&mut self, done: impl Fn(&Status) -> bool) -> Status {
        let mut status = self.status();
        let limit = status.uptime_us + secs(600);
        while !done(&status) {
            assert!(status.uptime_us < limit, "gave up at {status:#?}");
            self.run_to(status.uptime_us + secs(1));
            status = self.status();
        }
        status
    }
}

fn seconds_in(time: jiff::Timestamp) -> f64 {
    time.duration_since(START.1).as_secs_f64()
}
