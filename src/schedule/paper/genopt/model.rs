//! The paper's ILP, in a form that any solver can take, and as an LP file.
//!
//! Below the full horizon the model is a relaxation: a configuration may also be heard at its
//! first beacon past the horizon, without a scan in that slot. Every schedule, however long,
//! then maps to a solution that costs no more, so the model's bound holds for the true optimum.

use std::fmt;

use super::bound::round_bound_up;
use super::problem::Problem;
use crate::paper::{ScheduleError, SlotSchedule};

const MAX_LP_FILE_VARIABLES: u64 = 1_000_000;

/// Each is 0 or 1.
#[derive(Clone, Copy, Debug)]
enum Variable {
    /// The paper's h: the channel is scanned in the slot.
    Scan { channel: usize, slot: usize },
    /// The paper's x: the configuration that sends in the slot is discovered there.
    Hear { channel: usize, slot: usize, period: usize },
}

impl Variable {
    /// The beacons that pass before a discovery. Their sum is the waste plus a constant, and as an
    /// integer it lets a solver round its bounds up.
    fn cost(self) -> f64 {
        match self {
            Self::Scan { .. } => 0.0,
            Self::Hear { slot, period, .. } => (slot / period) as f64,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    Exactly(f64),
    AtMost(f64),
}

/// Terms are a variable's index and its factor.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub terms: Vec<(usize, f64)>,
    pub limit: Limit,
}

/// What a solver is given: minimise the cost of binary variables, from a feasible start.
#[derive(Debug)]
pub(super) struct Program {
    pub costs: Vec<f64>,
    pub constraints: Vec<Constraint>,
    pub start: Vec<f64>,
}

/// A solver's result.
#[derive(Debug, Default)]
pub(super) struct Answer {
    pub values: Option<Vec<f64>>,
    /// No solution costs less.
    pub bound: Option<f64>,
    pub is_finished: bool,
}

/// Displays in the CPLEX LP format, with the EMDT in slots as its objective.
#[derive(Debug)]
pub struct Model<'a> {
    problem: Problem<'a>,
    horizon: usize,
    /// The scans come first, slot by slot.
    variables: Vec<Variable>,
    constraints: Vec<Constraint>,
}

impl<'a> Model<'a> {
    /// The exact model, on the full horizon.
    pub fn whole(problem: Problem<'a>) -> Result<Self, ScheduleError> {
        problem.check_feasible()?;
        let needed = Self::variables_within(problem, problem.full_horizon());
        if needed > MAX_LP_FILE_VARIABLES {
            return Err(ScheduleError::ModelTooLarge {
                needed,
                limit: MAX_LP_FILE_VARIABLES,
                consumer: "an LP file",
                remedy: "a makespan limit, or fewer channels",
            });
        }
        Ok(Self::new(problem, problem.full_horizon()))
    }

    /// Leaves out the few that lie past the horizon.
    pub(super) fn variables_within(problem: Problem, horizon: u64) -> u64 {
        horizon.saturating_mul((problem.channels * (problem.intervals.periods().len() + 1)) as u64)
    }

    pub(super) fn widest_horizon(problem: Problem, variables: u64) -> u64 {
        problem.full_horizon().min(variables / Self::variables_within(problem, 1))
    }

    pub(super) fn new(problem: Problem<'a>, horizon: u64) -> Self {
        let (channels, horizon) = (problem.channels, horizon as usize);
        let slots = |slot| (0..channels).map(move |channel| Variable::Scan { channel, slot });
        let variables = (0..horizon).flat_map(slots).collect();
        let mut model = Self { problem, horizon, variables, constraints: Vec::new() };
        for &period in problem.intervals.periods() {
            for channel in 0..channels {
                for offset in 0..period as usize {
                    model.discover_once(channel, period as usize, offset);
                }
            }
        }
        for slot in 0..horizon {
            let terms = (0..channels).map(|channel| (model.scan(channel, slot), 1.0)).collect();
            model.constraints.push(Constraint { terms, limit: Limit::AtMost(1.0) });
        }
        model.order_the_channels();
        model
    }

    fn scan(&self, channel: usize, slot: usize) -> usize {
        slot * self.problem.channels + channel
    }

    /// The paper's C1 and C2 for one configuration.
    fn discover_once(&mut self, channel: usize, period: usize, offset: usize) {
        let end = self.problem.full_horizon().min((self.horizon + period) as u64) as usize;
        let mut chances = Vec::new();
        for slot in (offset..end).step_by(period) {
            let hear = self.variables.len();
            self.variables.push(Variable::Hear { channel, slot, period });
            chances.push((hear, 1.0));
            if slot < self.horizon {
                let terms = vec![(hear, 1.0), (self.scan(channel, slot), -1.0)];
                self.constraints.push(Constraint { terms, limit: Limit::AtMost(0.0) });
            }
        }
        self.constraints.push(Constraint { terms: chances, limit: Limit::Exactly(1.0) });
    }

    /// Symmetry breaking: the channels are interchangeable, so their first visits are put in order.
    /// Only the early slots get these constraints, as later ones would rarely bind.
    fn order_the_channels(&mut self) {
        for slot in 0..self.horizon.min(2 * self.problem.channels) {
            for channel in 1..self.problem.channels {
                let before = (0..slot).map(|earlier| (self.scan(channel - 1, earlier), -1.0));
                let terms = before.chain([(self.scan(channel, slot), 1.0)]).collect();
                self.constraints.push(Constraint { terms, limit: Limit::AtMost(0.0) });
            }
        }
    }

    pub(super) fn program(&self, start: &SlotSchedule) -> Program {
        Program {
            costs: self.variables.iter().map(|variable| variable.cost()).collect(),
            constraints: self.constraints.clone(),
            start: self.values_of(start),
        }
    }

    /// The solution that stands for a complete schedule.
    fn values_of(&self, schedule: &SlotSchedule) -> Vec<f64> {
        let mut sequence = vec![None; self.horizon];
        let mut first_visits = Vec::new();
        for (channel, slots) in schedule.visits() {
            let rank = first_visits.iter().position(|&seen| seen == channel).unwrap_or_else(|| {
                first_visits.push(channel);
                first_visits.len() - 1
            });
            let slots = sequence.iter_mut().take(slots.end as usize).skip(slots.start as usize);
            slots.for_each(|scanned| *scanned = Some(rank));
        }
        let hears = |channel, slot: usize| sequence.get(slot).is_none_or(|&on| on == Some(channel));
        let is_set = |variable| match variable {
            Variable::Scan { channel, slot } => hears(channel, slot),
            Variable::Hear { channel, slot, period } => {
                let mut earlier = (slot % period..slot).step_by(period);
                hears(channel, slot) && !earlier.any(|slot| hears(channel, slot))
            }
        };
        self.variables.iter().map(|&variable| f64::from(is_set(variable))).collect()
    }

    /// The channel that a solution scans in each slot.
    pub(super) fn sequence_of(&self, values: &[f64]) -> impl Iterator<Item = Option<usize>> {
        let slots = values.chunks(self.problem.channels).take(self.horizon);
        slots.map(|scans| scans.iter().position(|&scan| scan > 0.5))
    }

    /// Turns a bound on the cost into one on the waste.
    pub(super) fn waste_at_least(&self, cost: f64) -> u64 {
        let channels = self.problem.channels as u64;
        let unavoidable = self.problem.intervals.offsets() * channels * (channels - 1) / 2;
        round_bound_up(cost).saturating_sub(unavoidable)
    }
}

/// As in the paper, channels and slots count from 1.
impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scan { channel, slot } => write!(f, "h_{}_{}", channel + 1, slot + 1),
            Self::Hear { channel, slot, period } => {
                write!(f, "x_{}_{}_{period}", channel + 1, slot + 1)
            }
        }
    }
}

/// One term a line, since readers limit a line's length.
impl fmt::Display for Model<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Problem { intervals, channels, .. } = self.problem;
        writeln!(f, "\\ GENOPT on {channels} channels. The objective is the EMDT in slots.")?;
        writeln!(f, "\\ h_c_t: channel c is scanned in slot t.")?;
        writeln!(f, "\\ x_c_t_b: that scan discovers a network whose interval is b slots.")?;
        writeln!(f, "Minimize\n emdt:")?;
        for variable in &self.variables {
            if let Variable::Hear { slot, period, .. } = variable {
                let classes = channels * intervals.periods().len();
                writeln!(f, "  + {} {variable}", (slot + 1) as f64 / (period * classes) as f64)?;
            }
        }
        writeln!(f, "Subject To")?;
        for (number, Constraint { terms, limit }) in self.constraints.iter().enumerate() {
            write!(f, " c{number}:")?;
            for &(index, factor) in terms {
                write!(f, "\n  {factor:+} {}", self.variables[index])?;
            }
            match limit {
                Limit::Exactly(value) => writeln!(f, " = {value}")?,
                Limit::AtMost(value) => writeln!(f, " <= {value}")?,
            }
        }
        writeln!(f, "Binary")?;
        self.variables.iter().try_for_each(|variable| writeln!(f, " {variable}"))?;
        writeln!(f, "End")
    }
}
