//! Real encoders and a site, joined by a model of a broker, in simulated time.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use model::{
    Event, EventKind, Network, OwnState, Security, SensorState, Status, Warning, build, samples,
};
use warnings::Inventory;

use super::site::{MAX_SENSORS, Now, Site};
use super::{memory, status};
use crate::Encoder;
use crate::mqtt::payload::{Payload, Report};
use crate::mqtt::topic::Kind;

const OURS: u32 = 1;
const INVENTORY: &str =
    "[[inventory]]\nname = 'Café 1'\nsecurity = ['wpa2', 'wpa3']\nbssids = ['02:00:00:00:00:01']";
const WILL: &str = r#"{"status":{"online":false}}"#;

struct FakeSensor {
    encoder: Encoder,
    networks: Vec<Network>,
    settled: bool,
    /// How far its clock is from the collector's.
    clock_error: SignedDuration,
}

struct Rig {
    site: Site,
    now: Now,
    sensors: BTreeMap<&'static str, FakeSensor>,
    retained: BTreeMap<(u8, &'static str), (Kind, String)>,
    events: Vec<Event>,
}

fn heard(number: u32, dbm: i8) -> Network {
    build!(Network { signal_dbm: Some(dbm), ..samples::network(number) })
}

impl Rig {
    /// Each sensor hears our access point, at its signal.
    fn new(sensors: &[(&'static str, i8)]) -> Self {
        let now = Now(Instant::now(), Timestamp::constant(1_800_000_000, 0));
        let (site, retained, events) =
            (Site::new("site".into(), now.0), BTreeMap::new(), Vec::new());
        let mut rig = Self { site, now, sensors: BTreeMap::new(), retained, events };
        rig.restart_collector();
        sensors.iter().for_each(|&(name, dbm)| rig.start(name, vec![heard(OURS, dbm)]));
        rig.run(20);
        rig
    }

    fn start(&mut self, name: &'static str, networks: Vec<Network>) {
        let encoder = Encoder::new(self.now.1.as_second() as u32);
        let clock_error =
            SignedDuration::from_hours(9000 * (self.sensors.len() as i64 % 2 * 2 - 1));
        self.sensors.insert(name, FakeSensor { encoder, networks, settled: true, clock_error });
    }

    fn networks(&mut self, name: &str) -> &mut Vec<Network> {
        &mut self.sensors.get_mut(name).unwrap().networks
    }

    fn kill(&mut self, name: &'static str) {
        self.sensors.remove(name);
        self.publish(name, Kind::State, WILL.into());
    }

    fn publish(&mut self, name: &'static str, kind: Kind, json: String) {
        if self.site.broker.is_ok() {
            self.site.receive(name, kind, Payload::parse(json.as_bytes()), false, self.now);
        }
        if kind.is_retained() {
            self.retained.insert((kind as u8, name), (kind, json));
        }
    }

    fn restart_collector(&mut self) {
        let stored = serde_json::from_value(serde_json::json!(memory::of(&self.site))).unwrap();
        self.site = Site::new("site".into(), self.now.0);
        memory::restore(stored, &mut self.site, self.now);
        let inventory = Inventory::new(&toml::from_str(INVENTORY).unwrap());
        self.site.configure(inventory.into(), [].into(), self.now.1);
        self.site.tick(self.now);
        self.connect();
    }

    fn connect(&mut self) {
        self.site.connected(self.now);
        for (&(_, name), (kind, json)) in &self.retained {
            self.site.receive(name, *kind, Payload::parse(json.as_bytes()), true, self.now);
        }
        self.site.tick(self.now);
    }

    fn run(&mut self, seconds: u32) {
        for _ in 0..seconds {
            self.now =
                Now(self.now.0 + Duration::from_secs(1), self.now.1 + SignedDuration::from_secs(1));
            let mut messages = Vec::new();
            for (&name, sensor) in &mut self.sensors {
                let time = self.now.1 + sensor.clock_error;
                sensor
                    .networks
                    .iter_mut()
                    .filter(|network| !network.lost)
                    .for_each(|network| network.last_seen = time);
                let report = Report {
                    online: true,
                    scanning: true,
                    settled: sensor.settled,
                    ..Report::default()
                };
                let encoded = sensor.encoder.encode(report, &sensor.networks, self.now.0, time);
                messages.extend(encoded.into_iter().map(|(kind, json)| (name, kind, json)));
            }
            messages.into_iter().for_each(|(name, kind, json)| self.publish(name, kind, json));
            self.site.tick(self.now);
            self.events.append(&mut self.site.table.events);
        }
    }

    fn status(&self) -> Status {
        status::of(&self.site, self.now.0)
    }

    fn own_state(&self) -> OwnState {
        self.status().own_networks[0].state
    }

    fn sensor_states(&self) -> Vec<SensorState> {
        self.site.sensors.values().map(|sensor| sensor.state).collect()
    }

    /// How often this warning has begun, and how often it has ended.
    fn told(&self, warning: Warning) -> [usize; 2] {
        let of_warning = || self.events.iter().filter(|event| event.warning == Some(warning));
        [EventKind::Warning, EventKind::WarningOver]
            .map(|kind| of_warning().filter(|event| event.kind == kind).count())
    }
}

#[test]
fn a_network_is_listed_once_with_its_nearest_sensor_first_whatever_their_clocks() {
    let rig = Rig::new(&[("far", -80), ("near", -40), ("other", -60)]);
    let network = rig.site.table.merged(samples::bssid(OURS)).unwrap();
    let names: Vec<_> = network.sensors.iter().map(|signal| signal.sensor.as_str()).collect();
    assert_eq!((names, network.signal_dbm), (vec!["near", "other", "far"], Some(-40)));
    for time in [network.first_seen, network.last_seen] {
        assert!((0..=20).contains(&rig.now.1.duration_since(time).as_secs()), "{time}");
    }
    assert_eq!((rig.status().networks, rig.events.len()), (1, 1));
}

#[test]
fn an_access_point_is_down_only_when_all_that_heard_it_work_and_miss_it() {
    let mut rig = Rig::new(&[("a", -50), ("b", -60)]);
    rig.networks("a")[0].lost = true;
    rig.run(5);
    assert_eq!(rig.own_state(), OwnState::Up);
    rig.kill("b");
    rig.run(100);
    assert_eq!((rig.own_state(), rig.told(Warning::NetworkDown)), (OwnState::Unknown, [0, 0]));
    assert!(matches!(&rig.status().troubles[..], [trouble] if trouble.contains("b is offline")));

    // It comes back with an empty table, which means nothing until it has listened.
    rig.start("b", Vec::new());
    rig.sensors.get_mut("b").unwrap().settled = false;
    rig.run(30);
    assert_eq!(rig.own_state(), OwnState::Unknown);
    rig.sensors.get_mut("b").unwrap().settled = true;
    rig.run(1000);
    assert_eq!((rig.own_state(), rig.told(Warning::NetworkDown)), (OwnState::Down, [1, 0]));
}

#[test]
fn a_broker_that_publishes_the_wills_and_goes_blames_nobody() {
    let mut rig = Rig::new(&[("a", -50), ("dead", -60)]);
    rig.sensors.remove("dead");
    rig.run(40);
    rig.kill("a");
    rig.run(1);
    rig.site.disconnected("the broker is away".into(), rig.now);
    rig.run(100);
    assert_eq!(rig.sensor_states(), [SensorState::Unknown, SensorState::Offline]);
    // The retained messages say that the living one is dead, and the dead one alive.
    rig.connect();
    rig.run(5);
    assert_eq!(rig.sensor_states(), [SensorState::Unknown, SensorState::Offline]);
    rig.start("a", vec![heard(OURS, -50)]);
    rig.run(1);
    assert_eq!((rig.own_state(), rig.told(Warning::NetworkDown)), (OwnState::Up, [0, 0]));
}

#[test]
fn a_restart_neither_repeats_nor_ends_a_warning_and_remembers_a_dead_sensor() {
    for has_retained in [true, false] {
        let mut rig = Rig::new(&[("a", -50)]);
        let twin = build!(Network { bssid: samples::bssid(9), ..heard(OURS, -45) });
        rig.start("b", vec![twin]);
        rig.run(2);
        // The retained state still shows it as heard.
        rig.networks("a")[0].lost = true;
        rig.run(1);
        rig.sensors.remove("b");
        rig.retained.retain(|_, _| has_retained);
        rig.restart_collector();
        rig.run(100);
        assert_eq!(
            [Warning::UnexpectedBssid, Warning::NetworkDown].map(|warning| rig.told(warning)),
            [[1, 0]; 2]
        );
        assert_eq!(rig.sensor_states(), [SensorState::Online, SensorState::Offline]);
    }
}

#[test]
fn a_collector_that_starts_late_is_right_at_once() {
    let mut rig = Rig::new(&[("a", -50)]);
    rig.networks("a").extend((2..6).map(|number| heard(number, -70)));
    rig.run(11);
    rig.site = Site::new("site".into(), rig.now.0);
    rig.restart_collector();
    assert_eq!((rig.status().networks, rig.own_state()), (5, OwnState::Up));
}

#[test]
fn an_open_copy_that_only_a_distant_sensor_hears_is_a_warning() {
    let mut rig = Rig::new(&[("far", -75), ("near", -40)]);
    rig.networks("far")[0].security = Some(vec![Security::Open]);
    rig.run(1);
    assert_eq!(rig.told(Warning::SecurityDowngrade), [1, 0]);
}

#[test]
fn bad_messages_and_too_many_sensors_are_troubles_and_a_retired_sensor_is_forgotten() {
    let mut rig = Rig::new(&[("a", -50), ("b", -60)]);
    rig.publish("a", Kind::Changes, "[nonsense".into());
    assert!(rig.status().troubles[0].contains("a message of the sensor a was refused"));
    assert_eq!(rig.own_state(), OwnState::Up);

    rig.site.configure(rig.site.table.inventory.clone(), ["a".to_owned()].into(), rig.now.1);
    rig.run(20);
    assert_eq!((rig.site.sensors.len(), rig.status().troubles), (1, Vec::new()));
    for number in 0..MAX_SENSORS {
        rig.site.receive(&number.to_string(), Kind::State, Payload::parse(b"{}"), false, rig.now);
    }
    assert_eq!(rig.site.sensors.len(), MAX_SENSORS);
    assert!(rig.status().troubles[0].contains("split the site"));
}

#[test]
fn one_sensor_cannot_fill_the_site() {
    let mut rig = Rig::new(&[("a", -50)]);
    let record =
        |number| crate::payload::Record { network: samples::network(number), bytes: 16_000 };
    let flood = Payload { networks: (10..5000).map(record).collect(), ..Payload::default() };
    rig.site.receive("flooded", Kind::Changes, Ok(flood), false, rig.now);
    assert!((1000..2100).contains(&rig.site.table.bssids().len()));
}
