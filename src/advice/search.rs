//! Chooses a channel for each of several radios that hear one another.
//!
//! This is weighted graph colouring, so it is solved by simulated annealing, with a fixed seed.
//! Each run puts another price on moving a radio. Of the results that come close to the cheapest,
//! the one with the fewest moves wins. For a few radios, branch and bound then makes that exact.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::exact::{Goal, improve};
use crate::problem::{Assignment, Radio, cost_on, moves, total_cost};

/// A plan with fewer moves may cost this many times as much as the cheapest.
pub(crate) const TOLERANCE: f64 = 1.04;
const MOVE_PRICES: [f64; 5] = [0.001, 0.05, 0.15, 0.4, 1.0];
/// The temperature falls from the first to the second, in units of cost.
const TEMPERATURES: (f64, f64) = (1.5, 0.01);
const STEPS_PER_CANDIDATE: usize = 100;
/// With more radios, branch and bound would seldom finish.
const MAX_EXACT_RADIOS: usize = 10;

pub(crate) fn assign(radios: &[Radio]) -> Assignment {
    let start: Assignment = radios.iter().map(|radio| radio.current.unwrap_or(0)).collect();
    let mut rng = Pcg32::seed_from_u64(0);
    let mut results = vec![start.clone()];
    results.extend(MOVE_PRICES.map(|price| anneal(radios, start.clone(), price, &mut rng)));
    let is_small = radios.len() <= MAX_EXACT_RADIOS;
    results.extend(is_small.then(|| improve(radios, results[1].clone(), Goal::Cost)));
    let cheapest = results.iter().map(|result| total_cost(radios, result)).fold(f64::MAX, f64::min);
    let budget = cheapest * TOLERANCE;
    results.retain(|result| total_cost(radios, result) <= budget);
    results.iter_mut().for_each(|result| undo_moves(radios, result, budget));
    let key =
        |result: &Assignment| (moves(radios, result), (total_cost(radios, result) * 1e6) as u64);
    let best = results.into_iter().min_by_key(key).unwrap_or(start);
    if is_small { improve(radios, best, Goal::MovesWithin(budget)) } else { best }
}

fn anneal(radios: &[Radio], mut assignment: Assignment, price: f64, rng: &mut Pcg32) -> Assignment {
    let priced = |radio: &Radio, choice: usize, assignment: &[usize]| {
        let paid = if radio.current == Some(choice) { 0.0 } else { price };
        cost_on(radio, choice, radios, assignment) + paid
    };
    let steps =
        STEPS_PER_CANDIDATE * radios.iter().map(|radio| radio.candidates.len()).sum::<usize>();
    let (mut temperature, coldest) = TEMPERATURES;
    let cooling = (coldest / temperature).powf(1.0 / steps as f64);
    for _ in 0..steps {
        let index = rng.random_range(0..radios.len());
        let radio = &radios[index];
        let choice = rng.random_range(0..radio.candidates.len());
        let rise =
            priced(radio, choice, &assignment) - priced(radio, assignment[index], &assignment);
        if rise <= 0.0 || rng.random::<f64>() < (-rise / temperature).exp() {
            assignment[index] = choice;
        }
        temperature *= cooling;
    }
    // The last random steps may have left a radio beside its best channel. Of equal channels, the
    // first is taken.
    for (index, radio) in radios.iter().enumerate() {
        let key = |&choice: &usize| (priced(radio, choice, &assignment) * 1e6) as u64;
        assignment[index] = (0..radio.candidates.len()).min_by_key(key).unwrap_or(0);
    }
    assignment
}

/// Takes back the moves that save least, for as long as the total stays within the budget.
fn undo_moves(radios: &[Radio], assignment: &mut [usize], budget: f64) {
    let mut total = total_cost(radios, assignment);
    loop {
        let undone = radios.iter().enumerate().filter_map(|(index, radio)| {
            let current = radio.current.filter(|&current| current != assignment[index])?;
            let cost = |choice| cost_on(radio, choice, radios, assignment);
            Some((cost(current) - cost(assignment[index]), index, current))
        });
        match undone.min_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((rise, index, current)) if total + rise <= budget => {
                assignment[index] = current;
                total += rise;
            }
            _ => return,
        }
    }
}
