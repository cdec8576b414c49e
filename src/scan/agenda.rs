//! Turns the planner's steps into what one tunable radio does next, and notes what it really did.

use crate::schedule::live::{Planner, Step};
use crate::units::{Frequency, Micros, Moment};

/// The next step is chosen this long before it is due, so that choosing never delays a switch.
const PLANNING_LEAD: Micros = Micros(2_048);

/// No wait is longer, so that a driver soon notices a reload or a shutdown.
pub(super) const LONGEST_WAIT: Micros = Micros::from_millis(250);

/// What a radio is to do now.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Attach,
    Listen {
        until: Moment,
    },
    /// Listen until `at`, then change channel without asking again.
    Tune {
        freq: Frequency,
        at: Moment,
    },
    Survey {
        channels: Vec<Frequency>,
    },
}

impl Action {
    pub(super) fn wait(now: Moment, until: Moment) -> Self {
        Self::Listen { until: until.min(now + LONGEST_WAIT) }
    }
}

/// A time in which a radio could hear a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub freq: Frequency,
    pub from: Moment,
    pub to: Moment,
}

#[derive(Debug, Default)]
pub(super) struct Agenda {
    /// The dwell under way, and its start.
    dwell: Option<(Frequency, Moment)>,
    busy_until: Moment,
    upcoming: Option<Step>,
}

impl Agenda {
    /// The next action, and the dwell that has ended if it ended without a switch.
    pub fn advance(
        &mut self,
        planner: &mut Planner,
        radio: usize,
        now: Moment,
    ) -> (Action, Option<Span>) {
        if self.upcoming.is_none() && now + PLANNING_LEAD < self.busy_until {
            return (Action::wait(now, self.busy_until - PLANNING_LEAD), None);
        }
        let free_at = self.busy_until.max(now);
        let (stays_on, until) =
            match *self.upcoming.get_or_insert_with(|| planner.next(radio, free_at)) {
                Step::Switch { freq, at, .. } if at <= now + LONGEST_WAIT => {
                    return (Action::Tune { freq, at }, None);
                }
                Step::Switch { at, .. } => return (Action::wait(now, at - PLANNING_LEAD), None),
                _ if now < self.busy_until => return (Action::wait(now, self.busy_until), None),
                Step::Stay { freq, until } => (Some(freq), until),
                Step::Rest { until } => (None, until),
            };
        let ended = self.end_dwell(now);
        self.begin(stays_on.map(|freq| (freq, now)), until);
        (Action::wait(now, until - PLANNING_LEAD), ended)
    }

    /// The switch that was ordered, unless a new plan has voided it since.
    pub fn ordered_switch(&self) -> Option<(Frequency, Moment)> {
        match self.upcoming? {
            Step::Switch { freq, at, .. } => Some((freq, at)),
            _ => None,
        }
    }

    pub fn end_dwell(&mut self, to: Moment) -> Option<Span> {
        self.dwell.take().map(|(freq, from)| Span { freq, from, to })
    }

    pub fn begin(&mut self, dwell: Option<(Frequency, Moment)>, busy_until: Moment) {
        *self = Self { dwell, busy_until, upcoming: None };
    }

    pub fn channel(&self) -> Option<Frequency> {
        self.dwell.map(|(freq, _)| freq)
    }
}
