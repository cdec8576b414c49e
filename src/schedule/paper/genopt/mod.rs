//! GENOPT: the least EMDT for any intervals, from the paper's integer linear program.
//!
//! A search holds a complete schedule and a proved lower bound, and narrows the gap between them:
//! the best greedy schedule, a bound from subsets of the intervals, annealing, and then the solver
//! on a widening horizon. The result is optimal exactly when the two meet.
//!
//! This is the one part of `schedule` that reads a clock, and only to keep its time limit.

mod anneal;
mod bound;
mod model;
mod problem;
#[cfg_attr(feature = "highs", path = "highs.rs")]
#[cfg_attr(not(feature = "highs"), path = "microlp.rs")]
mod solver;
#[cfg(test)]
mod tests;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

pub use bound::SubsetBounds;
pub use model::Model;
use problem::has_passed;
pub use problem::{Problem, Solution};
pub use solver::NAME as SOLVER;

use super::greedy::{self, Tie};
use super::unheard::Unheard;
use super::{Family, ScheduleError, SlotMetrics, SlotSchedule, blocks, chan_train};
use model::{Answer, Program};

/// Longer limits are cut to this, so that the deadline does not overflow.
const MAX_TIME_LIMIT: Duration = Duration::from_secs(365 * 86_400);
/// Random greedy starts are tried until they add up to about this many slots, or to 1000 starts.
const START_SLOTS: u64 = 30_000;
/// Annealing gets this many moves for each second of the time limit: about a third of it.
const MOVES_PER_SECOND: f64 = 1e6;
/// An estimate does not hand the solver more variables than this for each second of the limit.
const VARIABLES_PER_SECOND: f64 = 1e4;

/// Searches for at most `time_limit`. A model that is too large for the solver is refused at once.
pub fn solve(problem: Problem, time_limit: Duration, seed: u64) -> Result<Solution, ScheduleError> {
    let (began, time_limit) = (Instant::now(), time_limit.min(MAX_TIME_LIMIT));
    check_size(problem)?;
    let mut search = Search::new(problem)?;
    search.prepare(&SubsetBounds::default(), time_limit, seed, Some(began + time_limit / 2));
    search.run_solver(solver::MAX_VARIABLES, began + time_limit)?;
    Ok(search.best)
}

/// Fails if the problem needs the solver, and is too large for it.
pub(super) fn check_size(problem: Problem) -> Result<(), ScheduleError> {
    let Problem { intervals, channels, .. } = problem;
    let needs_no_solver =
        channels == 1 || intervals.family() >= Family::F3 || intervals.periods().len() == 2;
    let needed = Model::variables_within(problem, intervals.least_makespan(channels));
    if !needs_no_solver && needed > solver::MAX_VARIABLES {
        return Err(ScheduleError::ModelTooLarge {
            needed,
            limit: solver::MAX_VARIABLES,
            consumer: SOLVER,
            remedy: "fewer channels, or intervals with a larger common divisor",
        });
    }
    Ok(())
}

/// For sets of any size, and many of them: the work before the solver is limited by a count of
/// steps, not by time, and so is reproducible. The solver has half of `time_limit`, on the models
/// that it may finish.
pub fn estimate(
    problem: Problem,
    bounds: &SubsetBounds,
    time_limit: Duration,
    seed: u64,
) -> Result<Solution, ScheduleError> {
    let mut search = Search::new(problem)?;
    let time_limit = time_limit.min(MAX_TIME_LIMIT);
    search.prepare(bounds, time_limit, seed, None);
    let variables = (time_limit.as_secs_f64() * VARIABLES_PER_SECOND) as u64;
    search.run_solver(variables.min(solver::MAX_VARIABLES), Instant::now() + time_limit / 2)?;
    Ok(search.best)
}

/// Both solvers look at the clock only between steps, which on a large model last seconds. So the
/// solver is asked to stop a little early. If it is late, its thread is detached.
fn solve_by(program: Program, deadline: Instant) -> Result<Answer, String> {
    let time_left = || deadline.saturating_duration_since(Instant::now());
    let early = deadline - (time_left() / 10).min(Duration::from_secs(10));
    let (sender, answer) = mpsc::channel();
    let solve = move || drop(sender.send(solver::solve(&program, early)));
    thread::Builder::new().name(SOLVER.into()).spawn(solve).map_err(|error| error.to_string())?;
    match answer.recv_timeout(time_left()) {
        Ok(answer) => answer,
        Err(RecvTimeoutError::Timeout) => Ok(Answer::default()),
        Err(RecvTimeoutError::Disconnected) => Err("it ended without an answer".into()),
    }
}

struct Search<'a> {
    problem: Problem<'a>,
    best: Solution,
}

impl<'a> Search<'a> {
    /// Starts from PSV, which meets every makespan limit that can be met.
    fn new(problem: Problem<'a>) -> Result<Self, ScheduleError> {
        problem.check_feasible()?;
        let schedule = blocks::psv(problem.intervals, problem.channels);
        let metrics = SlotMetrics::of_complete(&schedule, problem.intervals, problem.channels);
        Ok(Self { problem, best: Solution { schedule, metrics, least_waste: 0 } })
    }

    /// Keeps a schedule if it is complete, short enough, and better.
    fn offer(&mut self, schedule: Result<SlotSchedule, ScheduleError>) {
        let Ok(schedule) = schedule else { return };
        if let Some(metrics) =
            SlotMetrics::of(&schedule, self.problem.intervals, self.problem.channels)
            && metrics.makespan <= self.problem.full_horizon()
            && metrics.waste < self.best.metrics.waste
        {
            self.best = Solution { schedule, metrics, ..self.best };
        }
    }

    /// The greedy starts, the bound from subsets, and annealing.
    fn prepare(
        &mut self,
        bounds: &SubsetBounds,
        effort: Duration,
        seed: u64,
        until: Option<Instant>,
    ) {
        let Problem { intervals, channels, .. } = self.problem;
        self.offer(blocks::opt_b2(intervals, channels));
        self.offer(greedy::schedule(intervals, channels, Tie::StayOrHighest, seed));
        if self.best.is_optimal() {
            return;
        }
        self.offer(greedy::schedule(intervals, channels, Tie::Highest, seed));
        // Recursive whenever no interval shares a factor with the number of channels.
        self.offer(greedy::schedule(intervals, channels, Tie::InTurn, seed));
        self.offer(chan_train::schedule(intervals, channels));
        let starts = (START_SLOTS / intervals.least_makespan(channels)).min(1000);
        for start in (0..starts).take_while(|_| !has_passed(until)) {
            let seed = seed.wrapping_add(start);
            self.offer(greedy::schedule(intervals, channels, Tie::Random, seed));
        }
        if !self.best.is_optimal() {
            self.best.least_waste = bounds.least_waste(intervals, channels, until);
        }
        if !self.best.is_optimal() {
            let moves = (effort.as_secs_f64() * MOVES_PER_SECOND) as u64;
            let sequence = anneal::improve(self.problem, &self.best, moves, seed, until);
            self.offer(self.schedule_of(sequence.into_iter().map(Some)));
        }
    }

    /// The paper's three horizons: the best schedule's makespan, twice that, and the full one.
    /// A wider one is tried only once the one before is solved, as it can only be harder.
    fn run_solver(&mut self, max_variables: u64, deadline: Instant) -> Result<(), ScheduleError> {
        let Problem { intervals, channels, .. } = self.problem;
        let widest = Model::widest_horizon(self.problem, max_variables);
        let makespan = self.best.metrics.makespan;
        let mut horizons = [makespan, 2 * makespan, widest].map(|slots| slots.min(widest)).to_vec();
        horizons.dedup();
        horizons.retain(|&horizon| horizon >= intervals.least_makespan(channels));
        for horizon in horizons {
            if self.best.is_optimal() || has_passed(Some(deadline)) {
                break;
            }
            let model = Model::new(self.problem, horizon);
            let answer = solve_by(model.program(&self.best.schedule), deadline)
                .map_err(|cause| ScheduleError::Solver { solver: SOLVER, cause })?;
            if let Some(values) = answer.values {
                self.offer(self.schedule_of(model.sequence_of(&values)));
            }
            if let Some(bound) = answer.bound {
                self.best.least_waste = self.best.least_waste.max(model.waste_at_least(bound));
            }
            if !answer.is_finished {
                break;
            }
        }
        Ok(())
    }

    /// A schedule from one channel for each slot. A slot that discovers nothing becomes idle.
    fn schedule_of(
        &self,
        sequence: impl IntoIterator<Item = Option<usize>>,
    ) -> Result<SlotSchedule, ScheduleError> {
        let mut unheard = Unheard::new(self.problem.intervals, self.problem.channels)?;
        let mut schedule = SlotSchedule::new(self.problem.intervals.slot());
        for (slot, channel) in (0..).zip(sequence) {
            if unheard.is_empty() {
                break;
            }
            let useful = channel.filter(|&channel| unheard.gains(slot, 0)[channel] > 0);
            if let Some(channel) = useful {
                unheard.scan(channel, slot);
            }
            schedule.push(useful, 1);
        }
        Ok(schedule)
    }
}
