//! A day out in virtual time: the daemon's scan, sampler and history, with made-up fixes and air.
//!
//! The sensor rests at home, drives past a street of networks and back, and rests again.

use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;
use jiff::{SignedDuration, Timestamp};
use serde_json::json;

use super::dispatch::MAX_QUEUED_EVENTS;
use super::locator::Locator;
use super::running::checkpoint;
use super::sampler::Sampler;
use super::sinks::Sinks;
use dot11::Packet;
use engine::simulation::{START, Simulation, beacon};
use history::{Checkpoint, History, Writer};
use model::{Frequency, Micros, Moment, ScanMethod, Security, Tu};
use position::Fixes;
use position::gpsd::Report;
use radio::emulated::{Air, Clock, EmulatedRadio, Hardware, Tuning};
use radio::{Fault, Sink};
use vendors::Vendors;

pub const AT_HOME: u32 = 20;
const HOME_CHANNEL: Frequency = Frequency(2472);
const STREET_CHANNELS: [u32; 10] = [2412, 2437, 2462, 2412, 2437, 2462, 5180, 5220, 5500, 5745];
const DEPARTURE_S: u64 = 60;
const SPEED_MPS: f64 = 14.0;
/// How long each network is in range, and how long the street is empty at both ends.
const IN_RANGE_S: f64 = 20.0;
const METRES_PER_DEGREE: f64 = 111_195.0;

#[derive(Clone, Copy)]
pub struct Route {
    /// They are numbered from [`AT_HOME`] on.
    pub networks: u32,
    pub seconds: u64,
}

pub struct VirtualDrive {
    simulation: Arc<Mutex<Simulation<Sinks>>>,
    street: Street,
    history: History,
    locator: Locator,
    sampler: Sampler,
    second: u64,
    /// Whether gpsd sends a report of mode 0 after each fix, as it does for a u-blox receiver.
    sends_mode_0: bool,
    _writer: Writer,
}

impl VirtualDrive {
    pub fn start(route: Route, directory: &Path, max_bytes: u64) -> Result<Self> {
        let history = History::new(history::Settings {
            directory: directory.to_owned(),
            flush_interval: Duration::from_hours(1),
            retention: Duration::from_hours(90 * 24),
            max_bytes,
            private_zones: Vec::new(),
        });
        let sinks = Sinks::start(
            Ok(history.clone()),
            Vendors::system(),
            Default::default(),
            MAX_QUEUED_EVENTS,
            false,
        )?;
        sinks.stores_priors.store(true, SeqCst);
        let street = Street { route, start: Timestamp::now() - Duration::from_hours(12) };
        let mut channels = [&STREET_CHANNELS.map(Frequency)[3..], &[HOME_CHANNEL]].concat();
        channels.sort_unstable();
        let hardware = Hardware { channels, ..Hardware::steady("car", Micros(5_120)) };
        let radio = Box::new(EmulatedRadio::new(street, hardware, Clock::Virtual(START.0)));
        let keep_lost = Some(Micros::from_secs(24 * 3_600));
        let settings = scan::Settings { simulated: true, keep_lost, ..Default::default() };
        let simulation = Arc::new(Mutex::new(Simulation::new(settings, vec![radio], sinks)?));
        let locator = Locator::Gpsd(
            Arc::new(Mutex::new(Fixes::new("gpsd".parse().map_err(anyhow::Error::msg)?, 100.0))),
            None,
        );
        let (_writer, sampler) =
            (history.start(SimulatedScan(simulation.clone()))?, Sampler::default());
        Ok(Self {
            simulation,
            street,
            history,
            locator,
            sampler,
            second: 0,
            sends_mode_0: false,
            _writer,
        })
    }

    /// Goes on to a second after the departure, with a flush each minute and at the end.
    pub fn run_to(&mut self, second: u64) -> Result<()> {
        while self.second < DEPARTURE_S + second {
            self.step()?;
            if self.second.is_multiple_of(60) || self.second == DEPARTURE_S + second {
                self.history.flush_now();
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Result<()> {
        self.second += 1;
        let mut simulation = lock(&self.simulation);
        simulation.run_to(Micros::from_secs(self.second));
        let now = self.street.start + Duration::from_secs(self.second);
        let latitude = 50.0 + self.street.metres_from_home(self.second as f64) / METRES_PER_DEGREE;
        let tpv = json!({"mode": 3, "lat": latitude, "lon": 8.0, "altMSL": 110.5, "eph": 4.75});
        let report = Report::Tpv(serde_json::from_value(tpv)?);
        let is_moving = self.locator.fixes().is_some_and(|mut fixes| {
            fixes.report(report, now);
            if self.sends_mode_0 {
                fixes.report(Report::Tpv(Default::default()), now);
            }
            fixes.is_moving(now)
        });
        if is_moving != simulation.shared.with(|scanner| scanner.is_moving()) {
            self.history.set_moving(is_moving, now);
            simulation.shared.with(|scanner| scanner.set_moving(is_moving))?;
        }
        let table = simulation.shared.with(|scanner| scanner.table().snapshot());
        self.sampler.sample(table, &self.locator, &self.history, now);
        Ok(())
    }

    pub fn troubles(&self) -> Vec<String> {
        self.history.troubles().iter().map(ToString::to_string).collect()
    }
}

struct SimulatedScan(Arc<Mutex<Simulation<Sinks>>>);

impl history::Scan for SimulatedScan {
    fn wait_for_events(&mut self) {
        lock(&self.0).shared.sink.wait_for_events();
    }

    fn checkpoint(&mut self) -> Checkpoint {
        checkpoint(&lock(&self.0).shared)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy)]
struct Street {
    route: Route,
    start: Timestamp,
}

impl Street {
    fn metres_from_home(&self, second: f64) -> f64 {
        let driven = second - DEPARTURE_S as f64;
        SPEED_MPS * driven.min(self.route.seconds as f64 - driven).max(0.0)
    }

    /// Each network in range, with its channel and how many seconds of driving it is away.
    fn in_range(&self, second: f64) -> impl Iterator<Item = (u32, Frequency, f64)> {
        let Route { networks, seconds } = self.route;
        let spacing_s = (seconds as f64 - 4.0 * IN_RANGE_S) / f64::from(networks);
        let since_first = second - DEPARTURE_S as f64 - 2.0 * IN_RANGE_S;
        let index =
            |offset: f64| (((since_first + offset) / spacing_s).ceil() as u32).min(networks);
        let passed = (index(-IN_RANGE_S / 2.0)..index(IN_RANGE_S / 2.0)).map(move |index| {
            let freq = Frequency(STREET_CHANNELS[index as usize % STREET_CHANNELS.len()]);
            (AT_HOME + index, freq, (since_first - f64::from(index) * spacing_s).abs())
        });
        let away = self.metres_from_home(second) / SPEED_MPS;
        let home = (0..AT_HOME).map(move |number| (number, HOME_CHANNEL, away));
        home.filter(|&(_, _, away)| away < IN_RANGE_S / 2.0).chain(passed)
    }
}

impl Air for Street {
    const METHOD: ScanMethod = ScanMethod::Simulated;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        let Some(Tuning { freq, since, .. }) = tuning else { return Ok(()) };
        let (from, interval) = (from.max(since).0, Micros::from(Tu(100)).0);
        let mut frames = Vec::new();
        for (number, _, away) in
            self.in_range(to.0 as f64 / 1e6).filter(|&(_, channel, _)| channel == freq)
        {
            let phase = u64::from(number) * 63_287 % interval;
            for due in
                (from + interval - (from + phase) % interval..=to.0).step_by(interval as usize)
            {
                let beacon =
                    beacon(number, freq, Tu(100)).security(&[Security::Wpa2]).generation(6);
                frames.push((Moment(due), beacon.signal(-55 - (3.0 * away) as i8).bytes()));
            }
        }
        frames.sort();
        for (at, frame) in frames {
            sink(Packet::radiotap(&frame, self.wall_time(at)), at);
        }
        Ok(())
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        self.start + SignedDuration::from_micros(moment.0.cast_signed())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;
    use engine::simulation::address;
    use model::{Lookup, Network, Period, Topic};

    fn count_records(drive: &VirtualDrive, topic: Topic) -> usize {
        let (mut lookup, mut count) = (Lookup { topic, period: Period::default(), after: None }, 0);
        loop {
            let page = drive.history.look_up(&lookup).unwrap();
            (count, lookup.after) = (count + page.records.len(), page.next);
            if lookup.after.is_none() {
                return count;
            }
        }
    }

    #[test]
    fn reports_of_mode_0_between_the_fixes_cost_a_drive_no_observations() {
        let [plain, with_mode_0] = [false, true].map(|sends_mode_0| {
            let (directory, route) =
                (tempfile::tempdir().unwrap(), Route { networks: 60, seconds: 140 });
            let mut drive = VirtualDrive::start(route, directory.path(), 8 << 20).unwrap();
            drive.sends_mode_0 = sends_mode_0;
            drive.run_to(route.seconds).unwrap();
            count_records(&drive, Topic::Observations)
        });
        println!("{with_mode_0} of {plain} observations");
        assert!(plain > 150 && with_mode_0 * 100 >= plain * 95, "{with_mode_0} of {plain}");
    }

    #[test]
    fn a_drive_leaves_the_table_the_history_and_the_priors_of_home() {
        let (directory, route) =
            (tempfile::tempdir().unwrap(), Route { networks: 600, seconds: 200 });
        let mut drive = VirtualDrive::start(route, directory.path(), 640 << 10).unwrap();
        let home: Vec<_> = (0..AT_HOME).map(address).collect();
        let addresses = |networks: Vec<Network>| {
            let mut addresses: Vec<_> = networks.iter().map(|network| network.bssid).collect();
            addresses.sort_unstable();
            addresses
        };
        let stored = |drive: &VirtualDrive| {
            let restored = drive.history.restore::<Value>(Timestamp::MIN, 5_000);
            (addresses(restored.networks), restored.priors.unwrap())
        };
        let channels = |priors: &Value| {
            priors["channels_mhz"].as_object().unwrap().keys().cloned().collect::<Vec<_>>()
        };
        drive.run_to(0).unwrap();
        assert_eq!(channels(&stored(&drive).1), ["2472"]);

        for (second, is_moving) in [(route.seconds / 2, true), (route.seconds + 200, false)] {
            drive.run_to(second).unwrap();
            assert_eq!((drive.history.is_moving(), drive.troubles()), (is_moving, vec![]));
            let (warm_start, priors) = stored(&drive);
            assert_eq!((warm_start, channels(&priors)), (home.clone(), vec!["2472".to_owned()]));
        }
        let table: Vec<_> =
            lock(&drive.simulation).shared.with(|scanner| scanner.table().networks().collect());
        assert!(table.iter().all(|network| !network.lost));
        assert_eq!(addresses(table), home);

        let count = |topic| count_records(&drive, topic);
        assert!(count(Topic::New) < 600, "the history was never full");
        assert!(count(Topic::Observations) > 1_200);
        assert_eq!(count(Topic::Events(Some(home[0]))), 1);
    }
}
