//! What is wrong now, read from the status of a daemon or a site.

use std::collections::{BTreeMap, HashSet};

use api::ClientError;
use jiff::Timestamp;
use model::Bssid;
use model::{OwnState, SensorState, Severity, Status, Warning};
use serde::{Deserialize, Serialize};

use crate::health::{first_line, obstacle};

/// What a fault is about. It identifies the fault from one observation to the next.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    Warning(Warning, Bssid),
    /// One sensor of a site.
    Sensor(String),
    /// The daemon that is followed.
    Daemon,
    /// The collector that is followed, or its broker.
    Site,
}

/// Faults of one class may share an incident.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    /// An access point or a sensor has failed. A power cut causes both.
    Outage,
    Warning(Warning),
}

impl Subject {
    pub fn class(&self) -> Class {
        match *self {
            Self::Warning(warning, _) if warning != Warning::NetworkDown => Class::Warning(warning),
            _ => Class::Outage,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fault {
    pub subject: Subject,
    /// The same for all BSSIDs of one access point.
    pub device: String,
    pub text: String,
    pub is_critical: bool,
    pub since: Timestamp,
}

/// The faults at one moment, and what could not be judged then.
#[derive(Debug, Default)]
pub struct Observation {
    pub time: Timestamp,
    pub faults: Vec<Fault>,
    /// An own network or a sensor has gone silent, and may be the next to fail.
    pub more_may_fail: bool,
    pub left_out: BTreeMap<Warning, usize>,
    has_answered: bool,
    unknown_sensors: HashSet<String>,
}

impl Observation {
    pub fn of_status(status: &Status, time: Timestamp) -> Self {
        let warnings = status.warnings.iter().map(|active| Fault {
            subject: Subject::Warning(active.warning, active.bssid),
            device: active.access_point.clone().unwrap_or_else(|| active.bssid.to_string()),
            text: active.message.clone(),
            is_critical: active.severity.max(active.warning.severity()) == Severity::Critical,
            since: active.since,
        });
        let sensors = status.sensors.iter().flatten();
        let mut faults: Vec<_> = (sensors.clone())
            .filter_map(|sensor| {
                Some(outage(Subject::Sensor(sensor.name.clone()), sensor.fault()?, sensor.since))
            })
            .collect();
        let unknown = sensors.filter(|sensor| sensor.state == SensorState::Unknown);
        let unknown_sensors: HashSet<_> = unknown.map(|sensor| sensor.name.clone()).collect();
        match obstacle(status) {
            Some(cause) if status.sensors.is_none() => {
                let text = format!("the sensor {} cannot scan: {cause}", status.sensor);
                faults.push(outage(Subject::Daemon, text, time));
            }
            // When each sensor has a fault of its own, the site's would only repeat them.
            Some(cause) if faults.is_empty() || !unknown_sensors.is_empty() => {
                faults.push(outage(Subject::Site, cause, time));
            }
            _ => {}
        }
        faults.extend(warnings);
        Self {
            time,
            faults,
            more_may_fail: status.own_networks.iter().any(|own| own.state == OwnState::Unconfirmed),
            left_out: status.warnings_left_out.clone(),
            has_answered: true,
            unknown_sensors,
        }
    }

    pub fn of_error(error: &ClientError, is_site: bool, time: Timestamp) -> Self {
        let subject = if is_site { Subject::Site } else { Subject::Daemon };
        Self { time, faults: vec![outage(subject, first_line(error), time)], ..Self::default() }
    }

    /// Whether a fault with this subject would be listed if it were there.
    pub fn covers(&self, subject: &Subject) -> bool {
        self.has_answered
            && match subject {
                Subject::Warning(warning, _) => !self.left_out.contains_key(warning),
                Subject::Sensor(name) => !self.unknown_sensors.contains(name),
                Subject::Daemon | Subject::Site => true,
            }
    }
}

fn outage(subject: Subject, text: String, since: Timestamp) -> Fault {
    // The space keeps these apart from the BSSIDs, and sorts them first in a message.
    let device = match &subject {
        Subject::Sensor(name) => format!(" {name}"),
        _ => " ".to_owned(),
    };
    Fault { subject, device, text, is_critical: true, since }
}
