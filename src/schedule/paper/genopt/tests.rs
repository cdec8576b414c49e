use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::Strategy;
use crate::paper::reference::{Case, assert_close, cases, sequence};

/// Never reached: these searches end when they have their proof.
const AMPLE: Duration = Duration::from_secs(600);

fn problem(case: &Case, max_makespan: Option<u64>) -> Problem<'_> {
    Problem { intervals: &case.intervals, channels: case.channels, max_makespan }
}

fn small_cases() -> impl Iterator<Item = Case> {
    fn draw(random: &mut Pcg64Mcg, from: &[u16], count: usize) -> Vec<u16> {
        from.sample(random, count).copied().collect()
    }
    cases(14, 2..=2, |random| draw(random, &[1, 2, 3, 4, 5, 6, 7], 3))
        .chain(cases(8, 2..=2, |random| draw(random, &[1, 2, 3, 4, 5, 6], 4)))
        .chain(cases(4, 3..=3, |random| draw(random, &[1, 2, 3, 4], 3)))
}

/// From PSV, with no help from GREEDY, annealing or the bound from subsets.
fn by_solver_alone(problem: Problem) -> Solution {
    let mut search = Search::new(problem).unwrap();
    search.run_solver(solver::MAX_VARIABLES, Instant::now() + AMPLE).unwrap();
    search.best
}

#[test]
fn the_optimum_is_that_of_exhaustive_search() {
    for case in small_cases() {
        let least_slots = case.intervals.least_makespan(case.channels);
        for limit in [None, Some(least_slots), Some(least_slots + 1)] {
            let problem = problem(&case, limit);
            let solutions = [solve(problem, AMPLE, case.seed).unwrap(), by_solver_alone(problem)];
            let horizon = limit.unwrap_or(problem.full_horizon());
            let optimum = case.exhaustive_optimum(horizon, solutions[0].metrics.emdt).unwrap();
            for solution in solutions {
                assert_close(case.emdt(&sequence(&solution.schedule)).unwrap(), optimum, &case);
                assert_eq!(solution.least_waste, solution.metrics.waste, "{case:?}");
                assert!(solution.metrics.makespan <= horizon, "{case:?}");
            }
        }
    }
}

#[test]
fn a_makespan_limit_can_cost_emdt() {
    let case = Case::new(&[1, 2, 4, 5], 2);
    let limited = solve(problem(&case, Some(10)), AMPLE, 0).unwrap();
    assert_eq!((limited.metrics.emdt, limited.is_optimal()), (3.875, true));
    let refusal = solve(problem(&case, Some(9)), AMPLE, 0).unwrap_err();
    assert_eq!(refusal, ScheduleError::MakespanTooShort { limit: 9, least: 10 });
}

/// Within 10 slots the best is 3.875, and a model that ended there would give that as its bound.
#[test]
fn a_short_horizon_proves_no_more_than_is_true() {
    let case = Case::new(&[1, 2, 4, 5], 2);
    let mut search = Search::new(problem(&case, None)).unwrap();
    let variables = Model::variables_within(search.problem, 10);
    search.run_solver(variables, Instant::now() + AMPLE).unwrap();
    assert!(search.best.least_waste > 0 && !search.best.is_optimal());
    assert!(case.intervals.emdt_with(search.best.least_waste, 2) <= 3.75);
}

#[test]
fn a_subset_with_a_common_divisor_bounds_as_its_reduced_form_does() {
    let bound = |intervals: &[u16]| {
        SubsetBounds::default().least_waste(&Case::new(intervals, 2).intervals, 2, None)
    };
    let optimum =
        |intervals| by_solver_alone(problem(&Case::new(intervals, 2), None)).metrics.waste;
    assert!(optimum(&[1, 2, 3]) > 0);
    // Too many offsets for a search of the whole set, so only {12, 24, 36} can prove this.
    assert_eq!(bound(&[1, 12, 24, 36]), 12 * optimum(&[1, 2, 3]));
    assert!(optimum(&[1, 4, 8, 12]) >= 4 * optimum(&[1, 2, 3]));
}

#[test]
fn annealing_improves_on_greedy_and_stays_complete() {
    let case = Case::new(&[2, 3, 5, 7, 8], 5);
    let mut search = Search::new(problem(&case, None)).unwrap();
    search.offer(Ok(case.schedule(Strategy::GreedyDtrSwt)));
    let annealed = anneal::improve(search.problem, &search.best, 50_000, 0, None);
    let emdt = case.emdt(&annealed.into_iter().map(Some).collect()).unwrap();
    assert!(emdt < search.best.metrics.emdt, "{emdt}");
}

#[test]
fn without_time_it_gives_a_greedy_schedule_and_claims_nothing() {
    let case = Case::new(&[2, 3, 5, 7, 8], 5);
    let solution = solve(problem(&case, None), Duration::ZERO, 0).unwrap();
    assert!(!solution.is_optimal());
    assert!(solution.metrics.emdt <= case.metrics(Strategy::GreedyDtrSwt).emdt);
}

#[test]
fn only_a_model_that_is_needed_can_be_too_large() {
    let huge = Case::new(&[65521, 65519, 65497], 37);
    let refusal = solve(problem(&huge, None), AMPLE, 0).unwrap_err().to_string();
    let limit = solver::MAX_VARIABLES.to_string();
    assert!(refusal.contains(&limit) && refusal.contains("greedy-dtr-swt"), "{refusal}");
    assert!(Model::whole(problem(&huge, None)).is_err());
    for easy in [Case::new(&[100, 102], 38), Case::new(&[1, 16, 256], 38)] {
        assert!(solve(problem(&easy, None), AMPLE, 0).unwrap().is_optimal());
    }
}

#[test]
fn the_lp_file_holds_the_papers_model() {
    let case = Case::new(&[1, 2], 2);
    let file = Model::whole(problem(&case, None)).unwrap().to_string();
    let text = file.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "Minimize emdt: + 0.25 x_1_1_1 + 0.5 x_1_2_1",
        "+ 0.5 x_2_4_2 Subject To",
        ": +1 x_2_2_2 +1 x_2_4_2 = 1 ",
        ": +1 x_2_3_2 -1 h_2_3 <= 0 ",
        ": +1 h_1_4 +1 h_2_4 <= 1 ",
        "Binary h_1_1 h_2_1",
        "x_2_4_2 End",
    ] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}
