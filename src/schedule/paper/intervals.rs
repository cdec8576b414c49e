//! Sets of beacon intervals, measured in slots, and the paper's families of them.

use std::fmt;

use serde::{Deserialize, Serialize};

use model::Tu;

/// How regular a set of intervals is. Each family lies within the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Family {
    /// Any set.
    F1,
    /// The longest interval is a multiple of all others.
    F2,
    /// Each interval is a multiple of every shorter one.
    F3,
    /// The intervals are powers of one base, times a common factor.
    F4,
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}"))
    }
}

/// Intervals as whole numbers of slots. Never empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IntervalSet {
    periods: Vec<u32>,
    slot: Tu,
}

impl IntervalSet {
    /// Divides the intervals by their GCD, which becomes the slot. Order and duplicates do not
    /// matter. Zeros are left out, and a set with nothing else is taken as 1 TU.
    pub fn new(intervals: impl IntoIterator<Item = Tu>) -> Self {
        let mut given: Vec<u16> = intervals.into_iter().map(|tu| tu.0).filter(|&n| n > 0).collect();
        given.sort_unstable();
        given.dedup();
        if given.is_empty() {
            given.push(1);
        }
        let slot = given.iter().fold(0, |common, &n| gcd(common, n.into())) as u16;
        Self { periods: given.into_iter().map(|n| u32::from(n / slot)).collect(), slot: Tu(slot) }
    }

    /// The same intervals on slots of `slot`, which must divide the present slot.
    pub fn on_slots_of(&self, slot: Tu) -> Self {
        let factor = u32::from(self.slot.0 / slot.0);
        Self { periods: self.periods.iter().map(|period| period * factor).collect(), slot }
    }

    /// The same intervals on slots of 1 TU.
    pub fn unreduced(&self) -> Self {
        self.on_slots_of(Tu(1))
    }

    /// The length of a slot: the GCD, for a set fresh from [`Self::new`].
    pub fn slot(&self) -> Tu {
        self.slot
    }

    /// The intervals in slots, rising.
    pub fn periods(&self) -> &[u32] {
        &self.periods
    }

    pub fn longest(&self) -> u32 {
        self.periods[self.periods.len() - 1]
    }

    /// The least common multiple in slots, saturating.
    pub fn lcm(&self) -> u64 {
        let periods = self.periods.iter().map(|&period| u64::from(period));
        periods.fold(1, |lcm, period| (lcm / gcd(lcm, period)).saturating_mul(period))
    }

    /// No complete schedule has fewer slots, nor fewer active ones.
    pub fn least_makespan(&self, channels: usize) -> u64 {
        u64::from(self.longest()) * channels as u64
    }

    /// The EMDT in slots of a schedule with so much waste. With none, the schedule is recursive.
    pub fn emdt_with(&self, waste: u64, channels: usize) -> f64 {
        let classes = (self.periods.len() * channels) as u64;
        let doubled = self.offsets() * (channels * channels) as u64 + classes + 2 * waste;
        doubled as f64 / (2 * classes) as f64
    }

    /// How many configurations one channel has.
    pub fn offsets(&self) -> u64 {
        self.periods.iter().copied().map(u64::from).sum()
    }

    /// The narrowest family that holds the set.
    pub fn family(&self) -> Family {
        if !self.periods.iter().all(|&period| self.longest().is_multiple_of(period)) {
            return Family::F1;
        }
        if !self.periods.windows(2).all(|pair| pair[1].is_multiple_of(pair[0])) {
            return Family::F2;
        }
        let steps: Vec<u32> = self.periods.windows(2).map(|pair| pair[1] / pair[0]).collect();
        let is_base = |base: u32| steps.iter().all(|&step| base.pow(step.ilog(base)) == step);
        match steps.iter().min() {
            Some(&least) if !(2..=least).any(is_base) => Family::F3,
            _ => Family::F4,
        }
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
