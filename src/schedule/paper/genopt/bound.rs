//! A lower bound on waste from subsets of the intervals.
//!
//! The linear relaxation of the ILP proves nothing: a share of 1/|C| of every slot for every
//! channel has no waste. This bound rests on three facts instead.
//!
//! 1. A schedule's waste is the sum of its waste on each interval, and none of these is negative.
//! 2. To a subset with GCD g, the slots of each residue modulo g are a problem of their own, so the
//!    subset's least waste is g times that of the subset divided by g, which is often tiny.
//! 3. A search in rising order of waste proves a bound wherever it is stopped.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use microlp::{ComparisonOp, OptimizationDirection};

use super::problem::has_passed;
use crate::paper::{Family, IntervalSet};
use model::Tu;

/// Subsets are taken from this many of the longest intervals, which carry the most waste.
const MAX_INTERVALS: usize = 8;
/// A search stops once it has visited about this many channel states.
const MAX_STATES: usize = 40_000;

/// One bit for each configuration of a channel that is still unheard.
type Unheard = u64;

/// Remembers the subsets that it has searched, for the sets that share them.
#[derive(Debug, Default)]
pub struct SubsetBounds(Mutex<HashMap<(Vec<u32>, usize), u64>>);

impl SubsetBounds {
    /// No schedule has less waste. Subsets that it has not reached by `until` are left out.
    pub(super) fn least_waste(
        &self,
        intervals: &IntervalSet,
        channels: usize,
        until: Option<Instant>,
    ) -> u64 {
        let mut shares = microlp::Problem::new(OptimizationDirection::Minimize);
        let longest = intervals.periods().iter().rev().take(MAX_INTERVALS);
        let wastes: Vec<_> = longest
            .map(|&period| (Tu(period as u16), shares.add_var(1.0, (0.0, f64::INFINITY))))
            .collect();
        // The whole set comes first, as it proves the most.
        for mask in (1..1u32 << wastes.len()).rev().take_while(|_| !has_passed(until)) {
            let members = || (0..).zip(&wastes).filter(|(n, _)| mask >> n & 1 == 1).map(|(_, m)| m);
            let subset = IntervalSet::new(members().map(|&(period, _)| period));
            let least = self.search_once(&subset, channels) * u64::from(subset.slot().0);
            if least > 0 {
                let sum: Vec<_> = members().map(|&(_, waste)| (waste, 1.0)).collect();
                shares.add_constraint(sum, ComparisonOp::Ge, least as f64);
            }
        }
        let solution = shares.solve().ok().and_then(|outcome| outcome.into_solution().ok());
        solution.map_or(0, |solution| round_bound_up(solution.objective()))
    }

    fn search_once(&self, set: &IntervalSet, channels: usize) -> u64 {
        let has_no_waste = set.periods().len() < 3 || set.family() >= Family::F3;
        if has_no_waste || set.offsets() > Unheard::BITS.into() {
            return 0;
        }
        let key = (set.periods().to_vec(), channels);
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&least) = known().get(&key) {
            return least;
        }
        let least = search(set, channels);
        known().insert(key, least);
        least
    }
}

/// The smallest integer that a solver's bound allows, with room for its rounding errors.
pub(super) fn round_bound_up(bound: f64) -> u64 {
    (bound - 1e-3).ceil() as u64
}

/// Dijkstra over what is unheard, in which channels that have heard the same are alike.
///
/// If a slot serves none of the k channels that still lack an offset, one more beacon passes for
/// each of them, which is a waste of k.
fn search(set: &IntervalSet, channels: usize) -> u64 {
    let all = Unheard::MAX >> (u64::from(Unheard::BITS) - set.offsets());
    let mut frontier = BinaryHeap::from([(Reverse(0), 0, vec![all; channels])]);
    let mut visited = HashSet::new();
    while let Some((Reverse(waste), slot, state)) = frontier.pop() {
        if state.iter().all(|&unheard| unheard == 0) || visited.len() * channels >= MAX_STATES {
            return waste;
        }
        if !visited.insert((slot, state.clone())) {
            continue;
        }
        let (beacons, _) = set.periods().iter().fold((0, 0), |(beacons, first), period| {
            (beacons | 1 << (first + slot % period), first + period)
        });
        // Idling is never better than scanning, so only a slot with nothing to gain is idle.
        let is_idle = state.iter().all(|unheard| unheard & beacons == 0);
        for (channel, &unheard) in state.iter().enumerate() {
            if (unheard & beacons == 0 && !is_idle) || state[..channel].last() == Some(&unheard) {
                continue;
            }
            let unserved = beacons & !unheard;
            let added: u32 = state.iter().map(|other| (other & unserved).count_ones()).sum();
            let mut next = state.clone();
            next[channel] &= !beacons;
            next.sort_unstable();
            frontier.push((Reverse(waste + u64::from(added)), slot + 1, next));
        }
    }
    0
}
