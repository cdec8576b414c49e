//! The events that wait for the next flush.
//!
//! Newcomers and settled networks each have their own room, so that a flood of forged addresses
//! cannot crowd out what happens to the networks that were there before it.

use jiff::SignedDuration;

use crate::api::{Event, EventKind};

/// How many events each of the two kinds of network may have waiting.
pub(super) const ROOM: usize = 2048;
const SETTLED_AFTER: SignedDuration = SignedDuration::from_mins(10);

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
    pub newcomers: usize,
    pub settled: usize,
}

impl Queue {
    pub fn push(&mut self, event: &Event) {
        // Leaving the table is not something that happens on the air.
        if event.kind == EventKind::Removed {
            return;
        }
        if *self.waiting.of(event) < ROOM {
            *self.waiting.of(event) += 1;
            self.events.push(event.clone());
        } else {
            *self.dropped.of(event) += 1;
        }
    }

    /// The new events, and how many found no room. They keep theirs until they are `written`.
    pub fn take(&mut self) -> (Vec<Event>, Counts) {
        (std::mem::take(&mut self.events), std::mem::take(&mut self.dropped))
    }

    pub fn written(&mut self, events: &[Event]) {
        for event in events {
            *self.waiting.of(event) -= 1;
        }
    }
}

impl Counts {
    fn of(&mut self, Event { network, .. }: &Event) -> &mut usize {
        if network.last_seen.duration_since(network.first_seen) < SETTLED_AFTER {
            &mut self.newcomers
        } else {
            &mut self.settled
        }
    }
}
