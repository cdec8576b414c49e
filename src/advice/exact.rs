//! Improves an assignment by branch and bound. It is exact unless it runs out of steps.

use crate::block::overlap;
use crate::problem::{Assignment, Radio, moves, total_cost};

/// This bounds the time. The best assignment so far is kept.
const MAX_STEPS: usize = 100_000;
/// Smaller differences of cost are rounding errors.
const EPSILON: f64 = 1e-9;

/// What is minimised.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Cost,
    /// The number of moves and then the cost, among the assignments that cost at most this.
    MovesWithin(f64),
}

pub(crate) fn improve(radios: &[Radio], best: Assignment, goal: Goal) -> Assignment {
    let (best_cost, best_moves) = (total_cost(radios, &best), moves(radios, &best));
    let mut search = Search { radios, goal, best, best_cost, best_moves, steps: 0 };
    search.extend(&mut Vec::new(), 0.0);
    search.best
}

struct Search<'a> {
    radios: &'a [Radio],
    goal: Goal,
    best: Assignment,
    best_cost: f64,
    best_moves: usize,
    steps: usize,
}

impl Search<'_> {
    /// Tries each way to go on from `chosen`, the candidates of the first radios.
    fn extend(&mut self, chosen: &mut Assignment, cost: f64) {
        self.steps += 1;
        let cheapest = |radio| self.costs(radio, chosen).fold(f64::MAX, f64::min);
        let at_least = cost + self.radios[chosen.len()..].iter().map(cheapest).sum::<f64>();
        let moved = moves(self.radios, chosen);
        if self.steps > MAX_STEPS || !self.is_better(at_least, moved) {
            return;
        }
        let Some(radio) = self.radios.get(chosen.len()) else {
            (self.best, self.best_cost, self.best_moves) = (chosen.clone(), cost, moved);
            return;
        };
        for (choice, added) in self.costs(radio, chosen).enumerate().collect::<Vec<_>>() {
            chosen.push(choice);
            self.extend(chosen, cost + added);
            chosen.pop();
        }
    }

    /// What each of a radio's candidates adds to the cost of the radios that are chosen.
    fn costs(&self, radio: &Radio, chosen: &[usize]) -> impl Iterator<Item = f64> {
        radio.candidates.iter().map(move |candidate| {
            let shared = radio.rivals.iter().filter_map(|&(rival, weight)| {
                let other = &self.radios[rival].candidates[*chosen.get(rival)?];
                Some(weight * overlap(&candidate.spectrum, &other.spectrum))
            });
            candidate.cost + shared.sum::<f64>()
        })
    }

    fn is_better(&self, cost: f64, moves: usize) -> bool {
        let is_cheaper = cost < self.best_cost - EPSILON;
        match self.goal {
            Goal::Cost => is_cheaper,
            Goal::MovesWithin(budget) => {
                cost <= budget
                    && (moves < self.best_moves || (moves == self.best_moves && is_cheaper))
            }
        }
    }
}
