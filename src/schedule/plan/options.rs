//! The options for making a plan.

use std::time::Duration;

use model::Micros;

/// The options that rarely differ from their defaults.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlanOptions {
    /// Decides the random choices: the same seed gives the same ones.
    pub seed: u64,
    /// Plan this much continuous scanning, up to an hour, in place of one complete sweep.
    pub length: Option<Micros>,
    /// What the intervals are counted in: 1 TU by default, 15,360 µs for IEEE 802.15.4.
    pub slot: Micros,
    /// How long GENOPT may search; 5 s by default.
    pub time_limit: Duration,
    /// GENOPT's schedule must end within this many reduced slots.
    pub max_makespan: Option<u64>,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            seed: 0,
            length: None,
            slot: Micros::TU,
            time_limit: Duration::from_secs(5),
            max_makespan: None,
        }
    }
}
