//! Limits on the share of the radios' time that a rule may take.

use model::{Micros, Moment};

use super::Pick;

/// The budgets of the rules that have one.
#[derive(Debug)]
pub struct Budgets {
    pub revisits: RevisitBudgets,
    pub catching_up: TimeBudget,
    pub wide_tests: TimeBudget,
}

#[derive(Debug)]
pub struct RevisitBudgets {
    pub urgent: TimeBudget,
    pub own: TimeBudget,
    pub suspect: TimeBudget,
    pub usual: TimeBudget,
    /// All but the urgent ones share this small budget, so that the first sweep is not held up.
    pub first_sweep: TimeBudget,
}

impl Default for Budgets {
    fn default() -> Self {
        Self {
            revisits: RevisitBudgets {
                urgent: TimeBudget::new(3, Micros::from_secs(2)),
                own: TimeBudget::new(3, Micros::from_secs(2)),
                suspect: TimeBudget::new(2, Micros::from_secs(4)),
                usual: TimeBudget::new(3, Micros::from_secs(2)),
                first_sweep: TimeBudget::new(5, Micros::from_secs(1)),
            },
            catching_up: TimeBudget::new(3, Micros::ZERO),
            wide_tests: TimeBudget::new(16, Micros::ZERO),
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

    pub fn has_time(&self, now: Moment) -> bool {
        self.earned_at <= now + self.burst * self.parts
    }

    /// Asks the rule if there is time left, and charges from `now` until its dwell ends.
    pub fn spend(&mut self, now: Moment, rule: impl FnOnce() -> Option<Pick>) -> Option<Pick> {
        let pick = self.has_time(now).then(rule)??;
        self.earned_at = self.earned_at.max(now) + (pick.window.end - now) * self.parts;
        Some(pick)
    }
}
