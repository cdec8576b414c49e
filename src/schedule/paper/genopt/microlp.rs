//! The default solver, in pure Rust.

use std::time::Instant;

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};

use super::model::{Answer, Limit, Program};

pub const NAME: &str = "microlp";
/// Beyond this it does not get past the first relaxation in useful time.
pub(super) const MAX_VARIABLES: u64 = 20_000;

pub(super) fn solve(program: &Program, deadline: Instant) -> Result<Answer, String> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<_> =
        program.costs.iter().map(|&cost| problem.add_binary_var(cost)).collect();
    for constraint in &program.constraints {
        let terms = constraint.terms.iter().map(|&(index, factor)| (variables[index], factor));
        match constraint.limit {
            Limit::Exactly(value) => problem.add_constraint(terms, ComparisonOp::Eq, value),
            Limit::AtMost(value) => problem.add_constraint(terms, ComparisonOp::Le, value),
        }
    }
    let mut options = SolveOptions::default();
    options.warm_start = Some(variables.iter().copied().zip(program.start.clone()).collect());
    options.time_limit = Some(deadline.saturating_duration_since(Instant::now()));
    let outcome = problem.solve_with(options).map_err(|error| error.to_string())?;
    let values = outcome
        .solution()
        .map(|solution| variables.iter().map(|&variable| solution.var_value(variable)).collect());
    Ok(Answer { values, bound: outcome.stats().best_bound, is_finished: outcome.is_optimal() })
}
