//! Sets aside the channels that a radio refuses, and gives each another try later.

use std::collections::BTreeMap;

use model::{Frequency, Micros, Moment};

/// One refusal may be chance; this many in a row set a channel aside.
const REFUSALS_TO_SET_ASIDE: u32 = 3;
const FIRST_PAUSE: Micros = Micros::from_secs(4);
const MAX_PAUSE: Micros = Micros::from_secs(600);

#[derive(Debug, Default)]
pub(super) struct Refusals(BTreeMap<Frequency, Refusal>);

#[derive(Debug, Default)]
struct Refusal {
    in_a_row: u32,
    reason: String,
    aside_until: Option<Moment>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    TryAgain,
    SetAside,
    StillAside,
}

impl Refusals {
    pub fn refused(&mut self, freq: Frequency, reason: &str, now: Moment) -> Verdict {
        let refusal = self.0.entry(freq).or_default();
        refusal.in_a_row = refusal.in_a_row.saturating_add(1);
        reason.clone_into(&mut refusal.reason);
        let Some(retries) = refusal.in_a_row.checked_sub(REFUSALS_TO_SET_ASIDE) else {
            return Verdict::TryAgain;
        };
        refusal.aside_until = Some(now + (FIRST_PAUSE * (1 << retries.min(16))).min(MAX_PAUSE));
        if retries == 0 { Verdict::SetAside } else { Verdict::StillAside }
    }

    pub fn accepted(&mut self, freq: Frequency) {
        self.0.remove(&freq);
    }

    /// Lets in the channels whose pause is over, and tells whether there were any.
    pub fn readmit(&mut self, now: Moment) -> bool {
        let released = |refusal: &mut Refusal| refusal.aside_until.take_if(|until| *until <= now);
        self.0.values_mut().filter_map(released).count() > 0
    }

    pub fn is_set_aside(&self, freq: Frequency) -> bool {
        self.0.get(&freq).is_some_and(|refusal| refusal.aside_until.is_some())
    }

    pub fn reasons(&self) -> impl Iterator<Item = (Frequency, &str)> {
        let proven = self.0.iter().filter(|(_, refusal)| refusal.in_a_row >= REFUSALS_TO_SET_ASIDE);
        proven.map(|(&freq, refusal)| (freq, refusal.reason.as_str()))
    }
}
