//! What the planner tells a radio to do, and why.

use std::fmt;

use model::{Frequency, Moment, Width};

/// What a radio is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Change to `freq` at `at`, and listen.
    Switch { freq: Frequency, width: Width, at: Moment, until: Moment },
    /// Listen on `freq`, where it is.
    Stay { freq: Frequency, until: Moment },
    /// Stay tuned. Frames are taken, but earn no coverage.
    Idle { until: Moment },
    /// Take no frames, for the duty cycle.
    Rest { until: Moment },
}

/// The rule that picked a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    NewPhases,
    SecondLook,
    Hint,
    UrgentRevisit,
    Revisit,
    SteadyState,
    SweepOverdue,
    WideTest,
    Moving,
    Schedule,
    DutyCycle,
    NoChannel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub step: Step,
    pub reason: Reason,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NewPhases => "its uncovered phases are expected to find networks soonest",
            Self::SecondLook => "networks whose beacons were lost are likeliest there",
            Self::Hint => "another network's frames point to that channel",
            Self::UrgentRevisit => "an own network there was missed, or one is being located",
            Self::Revisit => "a known network there is due to be heard again",
            Self::SteadyState => "a new network is likeliest to be waiting there",
            Self::SweepOverdue => "the sweep must end soon, and that channel is quickest to finish",
            Self::WideTest => "that tests what it hears at 80 MHz",
            Self::Moving => "a network is likeliest to have come into range there",
            Self::Schedule => "the strategy's schedule says so",
            Self::DutyCycle => "the duty cycle calls for a rest",
            Self::NoChannel => "it has no channel to scan",
        })
    }
}
