//! What is proved about a plan.

use serde::{Deserialize, Serialize};

/// The ways in which a schedule is proved optimal in the paper's model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Guarantees {
    /// Each interval is completely discovered as early as it could be on its own.
    pub recursive: bool,
    /// No schedule has a smaller EMDT. When this is false, it is only not proved.
    pub least_emdt: bool,
    /// No complete schedule ends sooner.
    pub least_makespan: bool,
    /// No complete schedule listens for less time.
    pub fewest_active_slots: bool,
    /// No complete schedule changes channel less often.
    pub fewest_switches: bool,
}

/// How far from the optimum a GENOPT schedule can be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SolverReport {
    /// The solver that is built in.
    pub name: String,
    /// Whether the EMDT meets the bound.
    pub optimal: bool,
    /// No schedule within the makespan limit has a smaller EMDT, in reduced slots.
    pub bound_slots: f64,
    /// The EMDT's excess over the bound, as a share of the EMDT.
    pub gap: f64,
    /// The makespan limit, if there was one.
    pub max_makespan_slots: Option<u64>,
}
