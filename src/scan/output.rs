//! The events and notices that wait to be taken from the scan, and the clock that dates them.

use jiff::{SignedDuration, Timestamp};

use super::Notice;
use model::{Event, EventKind, Moment, Network, Security, Severity, Warning};

#[derive(Debug)]
pub(crate) struct Output {
    pub(super) sensor: String,
    /// The latest time that a radio has told, on both clocks.
    pub(super) clocks: (Moment, Timestamp),
    events: Vec<Event>,
    notices: Vec<Notice>,
}

impl Output {
    pub(super) fn new(sensor: String, clocks: (Moment, Timestamp)) -> Self {
        Self { sensor, clocks, events: Vec::new(), notices: Vec::new() }
    }

    pub fn take(&mut self) -> (Vec<Event>, Vec<Notice>) {
        (std::mem::take(&mut self.events), std::mem::take(&mut self.notices))
    }

    pub(super) fn notify(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    /// Adds an event, and returns it for the fields that only some kinds have.
    pub(super) fn emit(
        &mut self,
        kind: EventKind,
        time: Timestamp,
        network: Network,
    ) -> &mut Event {
        self.events.push_mut(Event::new(kind, time, self.sensor.clone(), network))
    }

    /// A single event with no end. The daemon drops it for a network that its inventory covers.
    pub(super) fn downgraded(&mut self, before: &[Security], time: Timestamp, network: Network) {
        let after = Security::join(network.security.as_deref().unwrap_or_default());
        let (bssid, before) = (network.bssid, Security::join(before));
        let event = self.emit(EventKind::Warning, time, network);
        event.message = Some(format!("the security of {bssid} fell from {before} to {after}"));
        (event.warning, event.severity) = (Some(Warning::SecurityDowngrade), Some(Severity::Info));
    }

    pub(super) fn lost(&mut self, networks: Vec<Network>) {
        for network in networks {
            self.emit(EventKind::Lost, self.clocks.1, network);
        }
    }

    pub(super) fn wall_time(&self, moment: Moment) -> Timestamp {
        let (now, wall) = self.clocks;
        let offset = SignedDuration::from_micros(moment.0.wrapping_sub(now.0).cast_signed());
        wall.checked_add(offset).unwrap_or(wall)
    }
}
