//! Pairs the beginning of each warning with its end.

use std::collections::BTreeMap;

use jiff::Timestamp;
use model::{ActiveWarning, Bssid, Event, EventKind, Network, Severity, Stretch, Warning};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub(crate) struct Incident {
    pub warning: Warning,
    pub severity: Severity,
    pub bssid: Bssid,
    pub ssid: Option<String>,
    pub alias: Option<String>,
    pub message: String,
    pub began: Timestamp,
    /// It may be after the period.
    pub ended: Option<Timestamp>,
    /// It has not ended yet. An incident that is neither active nor ended has no recorded end.
    pub active: bool,
}

impl Incident {
    pub fn new(warning: Warning, network: &Network, message: String, began: Timestamp) -> Self {
        let (bssid, ssid, alias) = (network.bssid, network.ssid.clone(), network.alias.clone());
        let severity = warning.severity();
        Self { warning, severity, bssid, ssid, alias, message, began, ended: None, active: false }
    }

    fn of_active(active: &ActiveWarning) -> Self {
        Self {
            warning: active.warning,
            severity: active.warning.severity(),
            bssid: active.bssid,
            ssid: active.ssid.clone(),
            alias: active.alias.clone(),
            message: active.message.clone(),
            began: active.since,
            ended: None,
            active: true,
        }
    }

    /// `None` if its end is not recorded.
    pub fn during(&self) -> Option<Stretch> {
        Some(Stretch {
            start: self.began,
            end: self.ended.or(self.active.then_some(Timestamp::MAX))?,
        })
    }
}

/// Takes a history's warning events, oldest first.
#[derive(Default)]
pub(crate) struct Incidents {
    all: Vec<Incident>,
    /// The index of each that has not ended.
    open: BTreeMap<(Warning, Bssid), usize>,
}

impl Incidents {
    pub fn add(&mut self, event: Event) {
        let Some(warning) = event.warning else { return };
        let Event { kind, time, since, severity, message, network, .. } = event;
        let incident = |began| {
            let incident = Incident::new(warning, &network, message.unwrap_or_default(), began);
            Incident { severity: severity.unwrap_or(incident.severity), ..incident }
        };
        // Older releases stored no severity and no `warning-over`. `network-back` ended an outage.
        let ends = match warning {
            Warning::NetworkBack if severity.is_some() => return,
            Warning::NetworkBack => Some(Warning::NetworkDown),
            _ => (kind == EventKind::WarningOver).then_some(warning),
        };
        match ends.map(|warning| self.open.remove(&(warning, network.bssid))) {
            None => {
                self.open.insert((warning, network.bssid), self.all.len());
                self.all.push(incident(since.unwrap_or(time)));
            }
            Some(Some(index)) => self.all[index].ended = Some(time),
            // The beginning has expired, but the end says when it was.
            Some(None) if kind == EventKind::WarningOver => {
                self.all
                    .extend(since.map(|began| Incident { ended: Some(time), ..incident(began) }));
            }
            Some(None) => {}
        }
    }

    /// Those that overlap the period, oldest first.
    pub fn finish(mut self, active: &[ActiveWarning], period: Stretch) -> Vec<Incident> {
        for warning in active {
            let open =
                self.open.get(&(warning.warning, warning.bssid)).map(|&index| &mut self.all[index]);
            match open.filter(|incident| {
                Stretch { start: incident.began, end: warning.since }.seconds() < 1.0
            }) {
                Some(incident) => incident.active = true,
                None => self.all.push(Incident::of_active(warning)),
            }
        }
        self.all.retain(|incident| {
            let end = incident.during().map_or(incident.began, |during| during.end);
            incident.began <= period.end && end >= period.start
        });
        self.all.sort_by_key(|incident| incident.began);
        self.all
    }
}
