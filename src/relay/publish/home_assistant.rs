//! Announces a sensor or a site, and its own access points, through Home Assistant's MQTT discovery.
//!
//! One retained message describes all entities. They read their values from one summary.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use model::{OwnNetwork, OwnState, Status};
use serde_json::{Map, Value, json};

use super::encoder::STATE_PERIOD;
use crate::health::obstacle;

/// Home Assistant parses the summary once for each entity, so its cost grows with the square.
const MAX_ACCESS_POINTS: usize = 256;

/// What was sent over one connection.
pub struct HomeAssistant {
    node: String,
    summary_topic: String,
    announced: Option<BTreeSet<String>>,
    /// The parts of the summary that are sent as soon as they change, and when it was last sent.
    sent: Option<(Value, Instant)>,
}

/// A topic, its payload, and whether the broker retains it.
pub type Publication = (String, String, bool);

impl HomeAssistant {
    pub fn new(sensor: &str, summary_topic: String) -> Self {
        Self { node: identifier(sensor), summary_topic, announced: None, sent: None }
    }

    pub fn encode(&mut self, status: &Status, now: Instant) -> Vec<Publication> {
        let access_points = access_points(status);
        let mut messages = Vec::new();
        let ids: BTreeSet<_> = access_points.keys().cloned().collect();
        if self.announced.as_ref() != Some(&ids) {
            let topic = format!("homeassistant/device/{}/beaconwatch/config", self.node);
            messages.push((topic, self.discovery(status, &access_points).to_string(), true));
            self.announced = Some(ids);
        }

        let by_id = |value: fn(&[&OwnNetwork]) -> Value| -> Map<_, _> {
            access_points.iter().map(|(id, (_, own))| (id.clone(), value(own))).collect()
        };
        let urgent = json!({
            "scanning": obstacle(status).is_none(),
            "warnings": status.warning_count(),
            "troubles": status.troubles.len(),
            "up": by_id(|own| is_up(own).into()),
        });
        if self.sent.as_ref().is_none_or(|(sent, at)| *sent != urgent || now - *at >= STATE_PERIOD)
        {
            let mut summary = urgent.clone();
            summary["networks"] = status.networks.into();
            summary["signal_dbm"] =
                by_id(|own| own.iter().filter_map(|own| own.signal_dbm).max().into()).into();
            messages.push((self.summary_topic.clone(), summary.to_string(), false));
            self.sent = Some((urgent, now));
        }
        messages
    }

    fn discovery(&self, status: &Status, access_points: &AccessPoints<'_>) -> Value {
        let mut components = Map::new();
        // A component with only its platform is one that Home Assistant removes.
        for id in self.announced.iter().flatten() {
            components.insert(format!("{id}_up"), json!({"platform": "binary_sensor"}));
            components.insert(format!("{id}_signal"), json!({"platform": "sensor"}));
        }
        let mut add = |key: &str, name: &str, field: &str, mut entity: Value| {
            entity["name"] = name.into();
            entity["unique_id"] = format!("beaconwatch_{}_{key}", self.node).into();
            entity["value_template"] = format!("{{{{ value_json.{field} }}}}").into();
            // No summary is sent while the daemon is dead, so its entities become unavailable.
            entity["expire_after"] = (STATE_PERIOD.as_secs() * 7 / 2).into();
            components.insert(key.to_owned(), entity);
        };
        let binary = |class| json!({"platform": "binary_sensor", "device_class": class, "payload_on": "True", "payload_off": "False"});
        let count = || json!({"platform": "sensor", "state_class": "measurement"});
        add("scanning", "Scanning", "scanning", binary("running"));
        add("networks", "Networks", "networks", count());
        add("warnings", "Warnings", "warnings", count());
        add("troubles", "Troubles", "troubles", count());
        for (id, (name, _)) in access_points {
            let signal = json!({
                "platform": "sensor",
                "device_class": "signal_strength",
                "state_class": "measurement",
                "unit_of_measurement": "dBm",
            });
            add(&format!("{id}_up"), name, &format!("up.get('{id}')"), binary("connectivity"));
            add(
                &format!("{id}_signal"),
                &format!("{name} signal"),
                &format!("signal_dbm.get('{id}')"),
                signal,
            );
        }
        let simulated = if status.simulated { " (simulated)" } else { "" };
        json!({
            "device": {
                "identifiers": format!("beaconwatch_{}", self.node),
                "name": format!("beaconwatch {}{simulated}", status.sensor),
                "sw_version": status.version,
            },
            "origin": {"name": "beaconwatch"},
            "state_topic": self.summary_topic,
            "components": components,
        })
    }
}

/// By identifier: the name to show, and the BSSIDs.
type AccessPoints<'a> = BTreeMap<String, (String, Vec<&'a OwnNetwork>)>;

/// BSSIDs with one alias are one access point. What the air says of that can change, and an
/// entity's identity must not, so each other BSSID stands alone.
fn access_points(status: &Status) -> AccessPoints<'_> {
    let mut all = AccessPoints::new();
    for own in status.own_networks.iter().filter(|own| own.state != OwnState::Unwatched) {
        let key = own.alias.clone().unwrap_or_else(|| own.bssid.to_string().replace(':', ""));
        let name = match (&own.alias, &own.name) {
            (Some(alias), _) => alias.clone(),
            (None, Some(name)) => format!("{name} {}", own.bssid),
            (None, None) => own.bssid.to_string(),
        };
        let id = format!("ap_{}", identifier(&key));
        if all.len() < MAX_ACCESS_POINTS || all.contains_key(&id) {
            all.entry(id).or_insert_with(|| (name, Vec::new())).1.push(own);
        }
    }
    all
}

/// Down if any BSSID is, and otherwise up if any is. `None` is unknown.
fn is_up(own: &[&OwnNetwork]) -> Option<bool> {
    let any = |states: &[OwnState]| own.iter().any(|own| states.contains(&own.state));
    if any(&[OwnState::Down, OwnState::Unheard]) {
        return Some(false);
    }
    any(&[OwnState::Up]).then_some(true)
}

/// Discovery allows only ASCII letters, digits, `-` and `_`. Other bytes are written in hex.
fn identifier(name: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("_{byte:02x}"),
    };
    name.bytes().map(encode).collect()
}
