//! Limits on the share of the radios' time that a rule may take.

use model::{Micros, Moment};

use super::Pick;

/// The budgets of the rules that have one.
#[derive(Debug)]
pub struct Budgets {
    pub urgent_revisits: TimeBudget,
    pub own_revisits: TimeBudget,
    pub revisits: TimeBudget,
    pub first_sweep_revisits: TimeBudget,
    pub catching_up: TimeBudget,
}

impl Default for Budgets {
    fn default() -> Self {
        Self {
            urgent_revisits: TimeBudget::new(3, Micros::from_secs(2)),
            own_revisits: TimeBudget::new(3, Micros::from_secs(2)),
            revisits: TimeBudget::new(3, Micros::from_secs(2)),
            first_sweep_revisits: TimeBudget::new(5, Micros::from_secs(1)),
            catching_up: TimeBudget::new(3, Micros::ZERO),
        }
    }
}

/// Holds a rule to a share of the time, and lets it save up for a burst.
#[derive(Clone, Debug)]
pub struct TimeBudget {
    /// The rule may take one part in so many.
    parts: u64,
    burst: Micros,
    /// When all that was taken so far will have been earned.
    earned_at: Moment,
}

impl TimeBudget {
    pub const fn new(parts: u64, burst: Micros) -> Self {
        Self { parts, burst, earned_at: Moment(0) }
    }

    /// Asks the rule if there is time left, and charges from `now` until its dwell ends.
    pub fn spend(&mut self, now: Moment, rule: impl FnOnce() -> Option<Pick>) -> Option<Pick> {
        let pick = (self.earned_at <= now + self.burst * self.parts).then(rule)??;
        self.earned_at = self.earned_at.max(now) + (pick.window.end - now) * self.parts;
        Some(pick)
    }
}
