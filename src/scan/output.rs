//! The events and notices that wait to be taken from the scan, and the clock that dates them.

use jiff::{SignedDuration, Timestamp};

use super::Notice;
use model::{ActiveWarning, Event, EventKind, Moment, Network, Warning, build};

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
        let (sensor, changes) = (self.sensor.clone(), Vec::new());
        self.events.push_mut(build!(Event {
            kind,
            time,
            sensor,
            changes,
            warning: None,
            message: None,
            network,
        }))
    }

    pub(super) fn warn(
        &mut self,
        warning: Warning,
        message: String,
        time: Timestamp,
        network: &Network,
    ) -> ActiveWarning {
        let event = self.emit(EventKind::Warning, time, network.clone());
        (event.warning, event.message) = (Some(warning), Some(message.clone()));
        build!(ActiveWarning { warning, bssid: network.bssid, since: time, message })
    }

    /// The events that have not been taken yet.
    pub(super) fn events(&self) -> &[Event] {
        &self.events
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
