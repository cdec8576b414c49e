//! The state of a site, from the messages of its sensors. No I/O, and no clock.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use model::{Event, Micros, Moment, SensorState};
use warnings::{Inventory, Listening, Tracker};

use super::sensor::{SILENCE, Sensor};
use super::table::Table;
use crate::mqtt::payload::{Invalid, Payload, Report};
use crate::mqtt::topic::Kind;

pub const MAX_SENSORS: usize = 2000;
/// A broker that shuts down publishes every last will first. So a will is believed only if the
/// broker is still there after this long.
const WILL_DELAY: Duration = Duration::from_secs(3);
/// After the broker is back, the sensors get this long to connect again.
const RECONNECT_TIME: Duration = Duration::from_secs(15);
/// Readings change findings too, so the site is judged this often even if nothing else happens.
const JUDGING_PERIOD: Duration = Duration::from_secs(2);

/// One moment on both of the collector's clocks. The first decides, and the second is shown.
#[derive(Clone, Copy, Debug)]
pub struct Now(pub Instant, pub Timestamp);

#[derive(Debug)]
pub struct Site {
    pub name: String,
    pub sensors: BTreeMap<Arc<str>, Sensor>,
    pub table: Table,
    pub tracker: Tracker,
    /// When the broker connected or last sent a retained message, or why it is away.
    pub broker: Result<Instant, String>,
    /// Since when some sensor has worked without a break.
    pub listening_since: Option<Timestamp>,
    /// The first sensor that was ignored because there are too many.
    pub ignored_sensor: Option<String>,
    retired: BTreeSet<String>,
    pub started: Instant,
    ticked: Instant,
    judged: Instant,
}

impl Site {
    pub fn new(name: String, now: Instant) -> Self {
        Self {
            name,
            sensors: BTreeMap::new(),
            table: Table::default(),
            tracker: Tracker::default(),
            broker: Err("the MQTT broker has not answered yet".into()),
            listening_since: None,
            ignored_sensor: None,
            retired: BTreeSet::new(),
            started: now,
            ticked: now,
            judged: now,
        }
    }

    /// Retired sensors are forgotten, and their messages are ignored.
    pub fn configure(
        &mut self,
        inventory: Arc<Inventory>,
        retired: BTreeSet<String>,
        time: Timestamp,
    ) {
        self.table.set_inventory(inventory);
        for (name, sensor) in self.sensors.extract_if(.., |name, _| retired.contains(&**name)) {
            sensor.records.keys().for_each(|&bssid| self.table.remove(&name, bssid, time));
        }
        (self.retired, self.ignored_sensor) = (retired, None);
    }

    pub fn connected(&mut self, Now(now, _): Now) {
        self.broker = Ok(now);
        self.sensors.values_mut().for_each(|sensor| sensor.deadline = now + SILENCE);
    }

    /// Nothing is known of the sensors now. One that was offline stays so.
    pub fn disconnected(&mut self, reason: String, Now(_, time): Now) {
        self.broker = Err(reason);
        let online = self.sensors.values().filter(|sensor| sensor.state == SensorState::Online);
        let names: Vec<_> = online.map(|sensor| sensor.name.clone()).collect();
        // All at once, or one sensor's loss of a network would count while another still "works".
        for sensor in self.sensors.values_mut().filter(|sensor| sensor.state == SensorState::Online)
        {
            sensor.set_state(SensorState::Unknown, time);
        }
        for name in names {
            self.stop(&name, SensorState::Unknown, time);
        }
    }

    /// `is_retained` is for a message that the broker had stored, and so may be old.
    pub fn receive(
        &mut self,
        name: &str,
        kind: Kind,
        payload: Result<Payload, Invalid>,
        is_retained: bool,
        now: Now,
    ) {
        let Now(instant, time) = now;
        // New messages wait behind the retained ones, so no sensor is blamed while those arrive.
        if is_retained && let Ok(since) = &mut self.broker {
            *since = instant;
        }
        if self.retired.contains(name) {
            return;
        }
        if !self.sensors.contains_key(name) {
            if self.sensors.len() >= MAX_SENSORS {
                self.ignored_sensor.get_or_insert_with(|| name.to_owned());
                return;
            }
            let sensor = Sensor::new(name, instant, time);
            self.sensors.insert(sensor.name.clone(), sensor);
            self.table.needs_saving = true;
        }
        let Some(sensor) = self.sensors.get_mut(name) else { return };
        let payload = match payload {
            Ok(payload) => payload,
            Err(reason) => return sensor.refusal = Some(reason.to_string()),
        };
        match kind {
            // Its records may be older than those that have arrived since.
            Kind::Table if is_retained && sensor.table_id == Some(payload.table) => {}
            Kind::Table => {
                (sensor.table_id, sensor.refusal) = (Some(payload.table), None);
                sensor.put_records(&mut self.table, payload.networks, time);
            }
            Kind::State => self.receive_state(name, payload, is_retained, now),
            Kind::Changes => {
                sensor.put_records(&mut self.table, payload.networks, time);
                for reading in payload.readings.into_iter().filter(|_| sensor.is_working()) {
                    self.table.read(name, reading, time);
                }
            }
        }
    }

    fn receive_state(
        &mut self,
        name: &str,
        state: Payload,
        is_retained: bool,
        Now(now, time): Now,
    ) {
        let Some(sensor) = self.sensors.get_mut(name) else { return };
        if !state.status.online {
            sensor.deadline = sensor.deadline.min(now + WILL_DELAY);
            let Report { version, simulated, .. } = std::mem::take(&mut sensor.report);
            sensor.report =
                Report { version, simulated, troubles: state.status.troubles, ..Report::default() };
            if sensor.state == SensorState::Online {
                self.stop(name, SensorState::Unknown, time);
            }
            return;
        }
        // What the collector has seen for itself is newer than what the broker has stored.
        if is_retained && (sensor.has_reported || sensor.state == SensorState::Offline) {
            return;
        }
        self.table.needs_saving |= sensor.state == SensorState::Offline;
        sensor.set_report(state.status, time);
        sensor.set_state(SensorState::Online, time);
        (sensor.deadline, sensor.has_reported) = (now + SILENCE, !is_retained);
        if sensor.table_id == Some(state.table) {
            sensor.refusal = None;
        } else if !is_retained {
            sensor.refusal.get_or_insert_with(|| "its latest table has not arrived".into());
        }
        if sensor.is_working() {
            sensor.drop_unlisted(&mut self.table, &state.readings, time);
            sensor.put_records(&mut self.table, state.networks, time);
            sensor.read_all(&mut self.table, &state.readings, time);
        } else {
            self.stop(name, SensorState::Online, time);
        }
    }

    /// Gives every sensor this much longer to report, as their messages had to wait.
    pub fn extend_deadlines(&mut self, delay: Duration) {
        self.sensors.values_mut().for_each(|sensor| sensor.deadline += delay);
    }

    /// Gives a sensor that does not work its new state, and makes its networks unknown.
    fn stop(&mut self, name: &str, state: SensorState, time: Timestamp) {
        let Some(sensor) = self.sensors.get_mut(name) else { return };
        sensor.set_state(state, time);
        let is_working = |other: &str| self.sensors.get(other).is_some_and(Sensor::is_working);
        for &bssid in self.sensors[name].records.keys() {
            self.table.make_unknown(name, bssid, is_working, time);
        }
    }

    /// Call it a few times a second. It notices silent sensors, and begins and ends warnings.
    pub fn tick(&mut self, Now(now, time): Now) {
        // If the collector itself was stopped, the sensors' messages are still waiting to be read.
        let pause = now - std::mem::replace(&mut self.ticked, now);
        if pause > WILL_DELAY {
            self.extend_deadlines(pause);
        }
        let can_blame = self.broker.as_ref().is_ok_and(|&since| now - since >= RECONNECT_TIME);
        let is_overdue = |sensor: &&Sensor| {
            can_blame && sensor.state != SensorState::Offline && sensor.deadline <= now
        };
        let overdue: Vec<_> =
            self.sensors.values().filter(is_overdue).map(|sensor| sensor.name.clone()).collect();
        for name in overdue {
            tracing::warn!("the sensor {name} is offline");
            self.stop(&name, SensorState::Offline, time);
            self.table.needs_saving = true;
        }
        let listening = self.listening();
        self.listening_since =
            (listening != Listening::Deaf).then(|| self.listening_since.unwrap_or(time));
        if self.table.needs_judging || now - self.judged >= JUDGING_PERIOD {
            self.judged = now;
            self.judge(listening, Now(now, time));
        }
    }

    fn listening(&self) -> Listening {
        let is_starting = |sensor: &Sensor| {
            sensor.state == SensorState::Unknown || (sensor.is_working() && !sensor.is_settled())
        };
        if !self.sensors.values().any(Sensor::is_working) {
            Listening::Deaf
        } else if self.sensors.values().any(is_starting) {
            Listening::Starting
        } else {
            Listening::Settled
        }
    }

    fn judge(&mut self, listening: Listening, Now(now, time): Now) {
        self.table.prepare_judging(self.tracker.networks().map(|network| network.bssid));
        let (records, inventory) = (self.table.concerned_records(), &self.table.inventory);
        let assessment = warnings::assess(inventory, records.iter().map(AsRef::as_ref), listening);
        let moment = Moment(0) + Micros((now - self.started).as_micros() as u64);
        let mut events = self.tracker.update(inventory, &assessment, &self.name, moment, time);
        events.iter_mut().for_each(|event| self.locate(event));
        self.table.needs_saving |= !events.is_empty();
        self.table.events.append(&mut events);
    }

    /// Adds to a warning's event which sensors hear its network.
    pub fn locate(&self, event: &mut Event) {
        let bssid = event.network.bssid;
        event.network.sensors =
            self.table.merged(bssid).map(|network| network.sensors).unwrap_or_default();
        if let Some(nearest) = self.table.nearest_sensor(bssid) {
            event.sensor = nearest.to_owned();
            event.message = event.message.as_deref().map(|message| with_nearest(message, nearest));
        }
    }
}

pub fn with_nearest(message: &str, sensor: &str) -> String {
    format!("{message}; nearest sensor: {sensor}")
}
