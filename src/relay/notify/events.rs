//! The `events` of a webhook's message, in the form that `watch` prints.

use std::collections::HashSet;

use jiff::Timestamp;
use model::Bssid;
use model::{ActiveWarning, Event, EventKind, Network, Source, Status};

use super::faults::Subject;
use super::incidents::Incident;
use crate::daemon_link::DaemonLink;

const MAX_EVENTS: usize = 64;

/// A `warning` for each warning of the incident, up to the limit.
pub fn beginnings(incident: &Incident, status: &Status, daemon: &mut DaemonLink) -> Vec<Event> {
    let subjects: HashSet<_> = incident.reported.iter().map(|fault| &fault.subject).collect();
    let is_reported = |active: &&ActiveWarning| {
        subjects.contains(&Subject::Warning(active.warning, active.bssid))
    };
    let warnings: Vec<_> = status.warnings.iter().filter(is_reported).take(MAX_EVENTS).collect();
    let networks = look_up(daemon, warnings.iter().map(|active| active.bssid));
    let event = |(active, network): (&ActiveWarning, Option<Network>)| {
        let network = network.unwrap_or_else(|| {
            let mut network = Network::new(active.bssid, Source::Beacon, active.since);
            (network.ssid, network.lost) = (active.ssid.clone(), true);
            network
        });
        let sensor =
            network.sensors.first().map_or(&status.sensor, |nearest| &nearest.sensor).clone();
        let mut event = Event::new(EventKind::Warning, active.since, sensor, network);
        (event.warning, event.severity) = (Some(active.warning), Some(active.warning.severity()));
        (event.since, event.message) = (Some(active.since), Some(active.message.clone()));
        event
    };
    warnings.iter().copied().zip(networks).map(event).collect()
}

/// A `warning-over` for each `warning` that was sent.
pub fn endings(incident: &Incident, daemon: &mut DaemonLink, time: Timestamp) -> Vec<Event> {
    let networks = look_up(daemon, incident.events.iter().map(|begun| begun.network.bssid));
    let event = |(mut event, network): (Event, Option<Network>)| {
        (event.kind, event.time) = (EventKind::WarningOver, time);
        event.message = event.message.map(|message| format!("over: {message}"));
        event.network = network.unwrap_or(event.network);
        event
    };
    incident.events.iter().cloned().zip(networks).map(event).collect()
}

/// Each network as it is now. A failure gives `None` for all, and does not hold up the message.
fn look_up(
    daemon: &mut DaemonLink,
    bssids: impl Iterator<Item = Bssid>,
) -> impl Iterator<Item = Option<Network>> {
    let mut bssids = bssids.peekable();
    let networks: Option<Vec<_>> = (bssids.peek().is_some())
        .then(|| daemon.ask(|client| bssids.map(|bssid| client.network(bssid)).collect()).ok())
        .flatten();
    networks.into_iter().flatten().chain(std::iter::repeat(None))
}
