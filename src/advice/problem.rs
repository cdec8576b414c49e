//! The choice of channels for several radios, as numbers only.

use std::ops::Range;

use crate::block::overlap;

#[derive(Debug)]
pub(crate) struct Radio {
    /// Never empty.
    pub candidates: Vec<Candidate>,
    /// The candidate that it is on now, if it may stay there.
    pub current: Option<usize>,
    /// The index of each radio that it shares the air with, and what the two together pay for
    /// being on one channel. Each pair is listed by both.
    pub rivals: Vec<(usize, f64)>,
}

#[derive(Debug)]
pub(crate) struct Candidate {
    pub spectrum: Range<u32>,
    /// Without the rivals.
    pub cost: f64,
}

/// For each radio, the index of its candidate.
pub(crate) type Assignment = Vec<usize>;

pub(crate) fn total_cost(radios: &[Radio], assignment: &[usize]) -> f64 {
    // Both radios of a pair count its whole cost, so each pays half.
    let share = |(radio, &choice): (&Radio, &usize)| {
        (radio.candidates[choice].cost + cost_on(radio, choice, radios, assignment)) / 2.0
    };
    radios.iter().zip(assignment).map(share).sum()
}

pub(crate) fn moves(radios: &[Radio], assignment: &[usize]) -> usize {
    radios.iter().zip(assignment).filter(|&(radio, &choice)| radio.current != Some(choice)).count()
}

/// What a radio adds to the total if it takes this candidate.
pub(crate) fn cost_on(radio: &Radio, choice: usize, radios: &[Radio], assignment: &[usize]) -> f64 {
    let Candidate { spectrum, cost } = &radio.candidates[choice];
    let shared = |&(rival, weight): &(usize, f64)| {
        weight * overlap(spectrum, &radios[rival].candidates[assignment[rival]].spectrum)
    };
    cost + radio.rivals.iter().map(shared).sum::<f64>()
}
