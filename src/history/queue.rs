//! The events that wait for the next flush.
//!
//! Warnings, new networks and established networks each have their own limit, so that a flood of
//! forged addresses cannot crowd out the other two.

use jiff::SignedDuration;

use super::limits::MAX_QUEUED;
use model::{Event, EventKind, Severity};

const ESTABLISHED_AFTER: SignedDuration = SignedDuration::from_mins(10);

#[derive(Debug, Default)]
pub(super) struct Queue {
    /// Those that the writer has not yet taken.
    events: Vec<Event>,
    /// Taken or not, all that are not yet written.
    waiting: Counts,
    dropped: Counts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Counts {
    pub new: usize,
    pub established: usize,
    pub warnings: usize,
}

impl Queue {
    pub fn push(&mut self, event: &Event) {
        // Leaving the table is not something that happens on the air.
        if event.kind == EventKind::Removed {
            return;
        }
        if *self.waiting.of(event) < MAX_QUEUED {
            *self.waiting.of(event) += 1;
            self.events.push(event.clone());
        } else {
            *self.dropped.of(event) += 1;
        }
    }

    /// Counts as a dropped event of an established network, since it may have been one.
    pub fn mark_gap(&mut self) {
        self.dropped.established += 1;
    }

    /// The new events, and how many were dropped. They count as waiting until they are `written`.
    pub fn take(&mut self) -> (Vec<Event>, Counts) {
        (std::mem::take(&mut self.events), std::mem::take(&mut self.dropped))
    }

    pub fn written(&mut self, events: &[Event]) {
        for event in events {
            *self.waiting.of(event) -= 1;
        }
    }
}

/// Whether it is the beginning or the end of a warning. A stranger's downgrade has no end, and
/// forged beacons can raise any number of those.
pub(super) fn is_lasting_warning(event: &Event) -> bool {
    event.warning.is_some() && event.severity != Some(Severity::Info)
}

impl Counts {
    fn of(&mut self, event: &Event) -> &mut usize {
        let network = &event.network;
        if is_lasting_warning(event) {
            &mut self.warnings
        } else if network.last_seen.duration_since(network.first_seen) < ESTABLISHED_AFTER {
            &mut self.new
        } else {
            &mut self.established
        }
    }
}
