//! The solver behind the `highs` feature.

use std::time::Instant;

use highs::{HighsModelStatus, HighsSolutionStatus, RowProblem, Sense};

use super::model::{Answer, Limit, Program};

pub const NAME: &str = "HiGHS";
/// Beyond this it does not get past the first relaxation in useful time.
pub(super) const MAX_VARIABLES: u64 = 100_000;

pub(super) fn solve(program: &Program, deadline: Instant) -> Result<Answer, String> {
    let mut problem = RowProblem::default();
    let columns: Vec<_> =
        program.costs.iter().map(|&cost| problem.add_integer_column(cost, 0..=1)).collect();
    for constraint in &program.constraints {
        let terms = constraint.terms.iter().map(|&(index, factor)| (columns[index], factor));
        match constraint.limit {
            Limit::Exactly(value) => problem.add_row(value..=value, terms),
            Limit::AtMost(value) => problem.add_row(..=value, terms),
        }
    }
    let failure = |status| format!("{status:?}");
    let mut solver = problem.try_optimise(Sense::Minimise).map_err(failure)?;
    solver.try_set_solution(Some(&program.start), None, None, None).map_err(failure)?;
    // By default it stops within 0.01% of the optimum, which proves nothing.
    solver.set_option("mip_rel_gap", 0.0);
    let time_left = deadline.saturating_duration_since(Instant::now());
    solver.set_option("time_limit", time_left.as_secs_f64());
    let solved = solver.try_solve().map_err(failure)?;
    let is_finished = match solved.status() {
        HighsModelStatus::Optimal => true,
        HighsModelStatus::ReachedTimeLimit => false,
        status => return Err(format!("{status:?}")),
    };
    let has_solution = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
    Ok(Answer {
        values: has_solution.then(|| solved.get_solution().columns().to_vec()),
        bound: solved.double_info_value(c"mip_dual_bound").ok().filter(|bound| bound.is_finite()),
        is_finished,
    })
}
