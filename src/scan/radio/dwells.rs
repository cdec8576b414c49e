//! Turns the planner's steps into the actions of one tunable radio, and notes what it really did.

use super::messages::Action;
use model::{Frequency, Micros, Moment, Width};
use schedule::live::Step;

/// The next step is chosen this long before it is due, so that choosing never delays a switch.
const PLANNING_LEAD: Micros = Micros(2_048);

/// A time in which a radio could hear a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dwell {
    pub freq: Frequency,
    pub from: Moment,
    pub to: Moment,
}

/// The step under way, and the next one once it has been chosen.
#[derive(Debug, Default)]
pub(super) struct DwellQueue {
    current: Current,
    busy_until: Moment,
    upcoming: Option<Step>,
}

#[derive(Clone, Copy, Debug, Default)]
enum Current {
    #[default]
    Idle,
    Listening {
        freq: Frequency,
        since: Moment,
    },
    Resting {
        since: Moment,
    },
}

impl DwellQueue {
    /// The next action, and the dwell that has ended if it ended without a switch. `plan` is asked
    /// for the step from the given time, when that is needed.
    pub fn advance(
        &mut self,
        now: Moment,
        plan: impl FnOnce(Moment) -> Step,
    ) -> (Action, Option<Dwell>) {
        if self.upcoming.is_none() && now + PLANNING_LEAD < self.busy_until {
            return (self.wait(now, self.busy_until - PLANNING_LEAD), None);
        }
        let free_at = self.busy_until.max(now);
        let (next, until) = match *self.upcoming.get_or_insert_with(|| plan(free_at)) {
            Step::Switch { freq, width, at, .. } if at <= now + Action::MAX_WAIT => {
                return (Action::Tune { freq, width, at }, None);
            }
            Step::Switch { at, .. } => return (self.wait(now, at - PLANNING_LEAD), None),
            _ if now < self.busy_until => return (self.wait(now, self.busy_until), None),
            Step::Stay { freq, until } => (Current::Listening { freq, since: now }, until),
            Step::Idle { until } => (Current::Idle, until),
            Step::Rest { until } => (Current::Resting { since: now }, until),
        };
        let ended = self.end_dwell(now);
        *self = Self { current: next, busy_until: until, upcoming: None };
        (self.wait(now, until - PLANNING_LEAD), ended)
    }

    fn wait(&self, now: Moment, until: Moment) -> Action {
        match self.current {
            Current::Resting { since } => {
                Action::Rest { since, until: until.min(now + Action::MAX_WAIT) }
            }
            _ => Action::listen(now, until),
        }
    }

    /// The switch that was ordered, unless a new plan has voided it since.
    pub fn ordered_switch(&self) -> Option<(Frequency, Width, Moment)> {
        match self.upcoming? {
            Step::Switch { freq, width, at, .. } => Some((freq, width, at)),
            _ => None,
        }
    }

    pub fn end_dwell(&mut self, to: Moment) -> Option<Dwell> {
        let (freq, from) = self.listening()?;
        self.current = Current::Idle;
        Some(Dwell { freq, from, to })
    }

    pub fn switched(&mut self, freq: Frequency, since: Moment, busy_until: Moment) {
        *self = Self { current: Current::Listening { freq, since }, busy_until, upcoming: None };
    }

    /// The channel of the dwell under way, and its start.
    pub fn listening(&self) -> Option<(Frequency, Moment)> {
        match self.current {
            Current::Listening { freq, since } => Some((freq, since)),
            _ => None,
        }
    }
}
