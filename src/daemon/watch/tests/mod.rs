//! The scan and the watch together, on simulated air in virtual time.

mod faults;
mod histories;
mod outages;
mod week;

use std::collections::BTreeMap;
use std::ops::Range;

use dot11::Packet;
use dot11::build::Beacon;
use engine::simulation::{START, Simulation, access_point, address, beacon};
use model::{EventKind, Frequency, OwnState, Security, Status, Tu, Warning};
use radio::emulated::{AccessPoint, Air, Clock, EmulatedRadio, Hardware, Imperfections};
use radio::emulated::{SyntheticAir, Tuning};
use radio::{Fault, Sink};
use scan::Settings;

use super::*;

const ONE: Frequency = Frequency(2412);
const SIX: Frequency = Frequency(2437);
const ELEVEN: Frequency = Frequency(2462);
const ALWAYS: Range<u64> = 0..10_000_000;
const OFFICE: &str = "[[inventory]]\nname = 'Office'\nsecurity = ['wpa3']\ngeneration = 4\n\
                      bssids = ['02:00:00:00:00:00']\n";

fn secs(count: u64) -> Micros {
    Micros::from_secs(count)
}

fn office(freq: Frequency) -> Beacon {
    let beacon = beacon(0, freq, Tu(100)).name("Office").security(&[Security::Wpa3]);
    beacon.generation(4).tsf(secs(5_000).0)
}

fn sending(beacon: Beacon, freq: Frequency, on: Range<u64>) -> AccessPoint {
    let point = AccessPoint::new(freq, Tu(100), vec![beacon.bytes()]);
    AccessPoint { on: secs(on.start)..secs(on.end), ..point }
}

/// Adds the time to each beacon's TSF timer, and hears nothing while it is deaf.
#[derive(Clone)]
struct TimedAir {
    air: SyntheticAir,
    deaf: Range<Micros>,
    has_checksums: bool,
}

impl Air for TimedAir {
    const METHOD: model::ScanMethod = SyntheticAir::METHOD;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        // The radiotap header's length, the place of its flags, and that of the Timestamp field.
        const HEADER: usize = 15;
        const FLAGS: usize = 8;
        const TIMER: Range<usize> = HEADER + 24..HEADER + 32;
        let tuning = tuning.filter(|_| !self.deaf.contains(&Micros(to.0)));
        self.air.play(tuning, from, to, &mut |packet: Packet<'_>, at: Moment| {
            let mut bytes = packet.bytes[..packet.bytes.len() - 4].to_vec();
            let start = u64::from_le_bytes(bytes[TIMER].try_into().unwrap());
            // The timer runs 50 ppm fast.
            bytes[TIMER].copy_from_slice(&start.wrapping_add(at.0 + at.0 / 20_000).to_le_bytes());
            match self.has_checksums {
                true => bytes.extend(crc32fast::hash(&bytes[HEADER..]).to_le_bytes()),
                false => bytes[FLAGS] = 0,
            }
            sink(Packet::radiotap(&bytes, packet.time), at);
        })
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        self.air.wall_time(moment)
    }
}

/// What stays the same when the daemon restarts.
#[derive(Clone)]
struct Site {
    air: TimedAir,
    settings: Settings,
    switch: Micros,
}

impl Site {
    fn new(points: Vec<AccessPoint>, flaws: Imperfections, seed: u64, channels: &str) -> Self {
        let air = SyntheticAir::new(points, flaws, seed, START);
        let mut settings = Settings::default();
        settings.planner.channels = Some(channels.parse().unwrap());
        let air = TimedAir { air, deaf: secs(0)..secs(0), has_checksums: false };
        Self { air, settings, switch: Micros(4_000) }
    }

    /// Three channels with a neighbour on each, where a tenth of the beacons is lost.
    fn small(mut points: Vec<AccessPoint>) -> Self {
        let neighbours = [(7, ONE), (8, SIX), (9, ELEVEN)];
        points.extend(neighbours.map(|(number, freq)| access_point(number, freq, Tu(100))));
        Self::new(points, Imperfections::even_loss(0.1), 1, "1,6,11")
    }

    fn scan_from(&self, time: Micros) -> Simulation<Mutex<Vec<Event>>> {
        let hardware = Hardware { jitter: Micros(2_000), ..Hardware::steady("sim", self.switch) };
        let radio = EmulatedRadio::new(self.air.clone(), hardware, Clock::Virtual(START.0 + time));
        Simulation::new(self.settings.clone(), vec![Box::new(radio)], Mutex::default()).unwrap()
    }

    fn start(self, config: &str) -> Sensor {
        let (time, scan) = (Micros::ZERO, self.scan_from(Micros::ZERO));
        let (watch, period) = (Watch::default(), Micros::from_millis(500));
        let sensor = Sensor {
            site: self,
            scan,
            watch,
            period,
            time,
            warnings: Vec::new(),
            lost_at: BTreeMap::new(),
        };
        sensor.reload(config);
        sensor
    }
}

struct Sensor {
    site: Site,
    scan: Simulation<Mutex<Vec<Event>>>,
    watch: Watch,
    /// Between two updates of the watch.
    period: Micros,
    time: Micros,
    /// The beginnings and ends from all its runs.
    warnings: Vec<Event>,
    /// When each network was last marked as lost.
    lost_at: BTreeMap<Bssid, Timestamp>,
}

impl Sensor {
    fn run_to(&mut self, second: u64) {
        while self.time < secs(second) {
            self.time += self.period;
            self.scan.run_to(self.time);
            let now = START.0 + self.time;
            self.watch.update(&self.scan.shared, now, self.site.air.wall_time(now));
            let events = std::mem::take(&mut *lock(&self.scan.shared.sink));
            let losses = events.iter().filter(|event| event.kind == EventKind::Lost);
            self.lost_at.extend(losses.map(|event| (event.network.bssid, event.time)));
            self.warnings.extend(events.into_iter().filter(|event| event.since.is_some()));
        }
    }

    fn reload(&self, config: &str) {
        let inventory = Inventory::new(&toml::from_str(config).unwrap());
        self.watch.set_inventory(Arc::new(inventory), &self.scan.shared);
    }

    /// Stops now, and starts again after a pause with what the history would have stored.
    fn restart(&mut self, pause: u64) {
        let inventory = self.watch.inventory();
        let (own, others): (Vec<_>, Vec<_>) = self.scan.shared.with(|scanner| {
            scanner.table().networks().partition(|network| inventory.is_ours(network.bssid))
        });
        let stored = serde_json::to_string(&(&*self.watch.tracker(), own)).unwrap();
        let (tracker, own): (_, Vec<_>) = serde_json::from_str(&stored).unwrap();
        self.time += secs(pause);
        self.scan = self.site.scan_from(self.time);
        self.watch = self.scan.shared.with(|scanner| {
            let watch = Watch::resume(inventory, tracker, &own, scanner);
            scanner.restore(&others);
            watch
        });
    }

    /// The kinds of all warnings that have begun by then.
    fn begun_by(&mut self, second: u64) -> Vec<Warning> {
        self.run_to(second);
        let begun = self.warnings.iter().filter(|event| event.kind == EventKind::Warning);
        begun.filter_map(|event| event.warning).collect()
    }

    fn status(&self) -> Status {
        let mut status = Status::default();
        self.watch.tracker().fill(&mut status);
        status
    }

    fn active(&self) -> BTreeSet<(Warning, Bssid)> {
        self.status().warnings.iter().map(|active| (active.warning, active.bssid)).collect()
    }

    /// That of the first own network.
    fn state(&self) -> OwnState {
        self.status().own_networks[0].state
    }
}

fn seconds_in(time: Timestamp) -> f64 {
    time.duration_since(START.1).as_secs_f64()
}
