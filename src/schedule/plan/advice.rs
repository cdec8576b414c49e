//! The paper's advice on choosing intervals, made concrete: the nearest set in F3 and in F2.
//!
//! Nearest is by the sum of the intervals' relative changes. Two intervals may move to one value.

use std::time::Duration;

use serde::Serialize;

use crate::paper::{Family, IntervalSet, SlotMetrics};
use crate::{IntervalList, Strategy, paper};
use model::{Micros, Tu};

/// The strategy by which sets are compared.
pub const REFERENCE_STRATEGY: Strategy = Strategy::GreedyDtrSwt;
/// The search takes a few milliseconds for each interval.
const MAX_INTERVALS: usize = 64;

/// A set of intervals, and how the reference strategy does on it in the paper's model.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Candidate {
    /// The family that was aimed at; `None` for the given set.
    pub nearest_in: Option<Family>,
    /// What each given interval becomes.
    pub intervals_tu: Vec<Tu>,
    pub emdt_us: Micros,
    pub makespan_us: Micros,
    pub switches: u64,
}

/// The given set, the nearest in F3, and the nearest in F2 if that is yet another.
/// Empty for a set that is in F3, or too large to plan.
pub fn candidates(given: &IntervalList, channels: usize, slot: Micros) -> Vec<Candidate> {
    let given: Vec<Tu> = given.items().collect();
    let family = IntervalSet::new(given.iter().copied()).family();
    if family >= Family::F3 || given.len() > MAX_INTERVALS {
        return Vec::new();
    }
    let mut sets = vec![(None, given.clone()), (Some(Family::F3), nearest_f3(&given))];
    if family < Family::F2 {
        sets.push((Some(Family::F2), nearest_f2(&given)));
    }
    sets.dedup_by(|later, earlier| later.1 == earlier.1);
    sets.into_iter().map_while(|(aim, set)| measure(aim, set, channels, slot)).collect()
}

fn measure(
    nearest_in: Option<Family>,
    intervals_tu: Vec<Tu>,
    channels: usize,
    slot: Micros,
) -> Option<Candidate> {
    let set = IntervalSet::new(intervals_tu.iter().copied());
    let schedule = paper::schedule(REFERENCE_STRATEGY, &set, channels, 0, Duration::ZERO).ok()?;
    let metrics = SlotMetrics::of_complete(&schedule, &set, channels);
    // Two intervals that moved to the same value both count in the mean.
    let equal_weights = vec![1.0; channels];
    let sum: f64 =
        intervals_tu.iter().map(|&tu| paper::mean_wait(&schedule, tu, &equal_weights)).sum();
    Some(Candidate {
        nearest_in,
        emdt_us: Micros((sum / intervals_tu.len() as f64 * slot.0 as f64).round() as u64),
        intervals_tu,
        makespan_us: slot * set.slot().0.into() * metrics.makespan,
        switches: metrics.switches,
    })
}

/// In billionths, so that equal changes compare as equal and the shorter interval wins.
fn change(Tu(from): Tu, to: usize) -> u64 {
    to.abs_diff(from.into()) as u64 * 1_000_000_000 / u64::from(from)
}

/// The longest value worth trying: beyond twice the longest interval, even 1 is nearer.
fn max_value(given: &[Tu]) -> usize {
    given.iter().map(|interval| interval.0.saturating_mul(2).into()).max().unwrap_or(1)
}

/// For each value up to `max_value`, the least cost among its divisors, and that divisor.
fn best_divisors(max_value: usize, cost: impl Fn(usize) -> u64) -> Vec<(u64, usize)> {
    let mut best = vec![(u64::MAX, 0); max_value + 1];
    for divisor in 1..=max_value {
        let offer = (cost(divisor), divisor);
        best[divisor..].iter_mut().step_by(divisor).for_each(|best| *best = offer.min(*best));
    }
    best
}

/// Dynamic programming along the chain: each value divides the next.
fn nearest_f3(given: &[Tu]) -> Vec<Tu> {
    let max_value = max_value(given);
    let mut layers: Vec<Vec<(u64, usize)>> = Vec::new();
    let cost = |layers: &[Vec<(u64, usize)>], value: usize| {
        change(given[layers.len()], value) + layers.last().map_or(0, |before| before[value].0)
    };
    while layers.len() + 1 < given.len() {
        layers.push(best_divisors(max_value, |value| cost(&layers, value)));
    }
    let mut value = (1..=max_value).min_by_key(|&value| cost(&layers, value)).unwrap_or(1);
    let mut chain = vec![Tu(value as u16)];
    for layer in layers.iter().rev() {
        value = layer[value].1;
        chain.insert(0, Tu(value as u16));
    }
    chain
}

/// Tries each value for the longest interval; the others move to their nearest divisor of it.
fn nearest_f2(given: &[Tu]) -> Vec<Tu> {
    let Some((&longest, others)) = given.split_last() else { return Vec::new() };
    let max_value = max_value(given);
    let moves: Vec<_> =
        others.iter().map(|&from| best_divisors(max_value, |to| change(from, to))).collect();
    let cost = |top: usize| change(longest, top) + moves.iter().map(|to| to[top].0).sum::<u64>();
    let top = (1..=max_value).min_by_key(|&top| cost(top)).unwrap_or(1);
    moves.iter().map(|to| to[top].1).chain([top]).map(|value| Tu(value as u16)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tu(values: &[u16]) -> Vec<Tu> {
        values.iter().copied().map(Tu).collect()
    }

    #[test]
    fn no_set_of_the_family_is_nearer() {
        let triples = |most: u16| {
            (1..=most).flat_map(move |c| (1..=c).flat_map(move |b| (1..=b).map(move |a| [a, b, c])))
        };
        for given in triples(9).filter(|[a, b, c]| a < b && b < c).map(|given| tu(&given)) {
            let distance = |to: &[Tu]| -> u64 {
                given.iter().zip(to).map(|(&from, to)| change(from, to.0.into())).sum()
            };
            let within = |set: &[Tu], family| IntervalSet::new(set.to_vec()).family() >= family;
            for (family, found) in
                [(Family::F3, nearest_f3(&given)), (Family::F2, nearest_f2(&given))]
            {
                let members = triples(24).map(|set| tu(&set)).filter(|set| within(set, family));
                assert!(within(&found, family), "{given:?}");
                assert_eq!(members.map(|set| distance(&set)).min(), Some(distance(&found)));
            }
        }
    }

    #[test]
    fn intervals_that_become_one_keep_their_networks() {
        let advice = candidates(&"100,102,200".parse().unwrap(), 2, Micros::TU);
        assert_eq!(advice[1].intervals_tu, tu(&[100, 100, 200]));
        // On two channels a network waits one interval, on average.
        assert_eq!(advice[1].emdt_us, Micros(1024 * 400 / 3));
        assert!(advice[1].emdt_us < advice[0].emdt_us);
        assert!(candidates(&"100,300".parse().unwrap(), 2, Micros::TU).is_empty());
    }
}
