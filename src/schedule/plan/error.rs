//! Why a plan cannot be made, read or played.

use crate::ListError;
use crate::live::PlannerError;
use crate::paper::ScheduleError;
use model::{Frequency, Micros, Tu};

/// Why there is no plan. The message names the cause and the fix.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct PlanError(Cause);

impl PlanError {
    /// Whether the solver failed. Every other error is a request that cannot be met.
    #[doc(hidden)]
    pub fn is_solver_failure(&self) -> bool {
        matches!(self.0, Cause::Schedule(ScheduleError::Solver { .. }))
    }
}

impl From<Cause> for PlanError {
    fn from(cause: Cause) -> Self {
        Self(cause)
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error(transparent)]
    Schedule(#[from] ScheduleError),
    #[error(transparent)]
    Planner(#[from] PlannerError),
    #[error("{what} is {given}: give {min} to {max}")]
    OutOfRange { what: &'static str, given: u64, min: u64, max: u64 },

    #[error("it is not a plan ({0}): make one with `beaconwatch plan --format json`")]
    Unreadable(String),
    #[error("the plan has version {0}, which this release does not know: upgrade, or plan again")]
    Version(u32),
    #[error("the plan's channels or intervals are damaged ({0}): plan again")]
    Lists(ListError),
    #[error("the plan counts intervals in slots of {0}, and Wi-Fi in TU: plan without --slot-us")]
    NotInTu(Micros),
    #[error("the plan is for several radios, and a stored plan must be for one: use --radios 1")]
    SeveralRadios,
    #[error(
        "dwell {0} of the plan is empty, overlaps the one before, or is weeks ahead: plan again"
    )]
    BadDwell(usize),
    #[error(
        "the plan listens on {0}, which is not among the channels: add it, or plan again without it"
    )]
    UnlistedChannel(Frequency),
    #[error(
        "the plan can miss a network on {channel} whose interval is {interval} TU: \
         plan a complete sweep for these channels and intervals"
    )]
    Incomplete { channel: Frequency, interval: Tu },
}
