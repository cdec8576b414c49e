//! Where the sensor is.

use serde::{Deserialize, Serialize};

use crate::units::Position;

/// Whether the daemon knows where it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PositionStatus {
    /// Whether there is a position, and if not, why.
    pub state: FixState,
    /// Where it is now. A fix that is stale, missing or poor gives none.
    pub position: Option<Position>,
    /// Its speed over the ground, in metres a second.
    pub speed_mps: Option<f64>,
    /// The address of gpsd; `None` for a position from the config.
    pub gpsd: Option<String>,
    /// How far this machine's clock is ahead of the receiver's, in seconds.
    pub clock_error_s: Option<i64>,
    /// All that in words, with the way out of any trouble.
    pub summary: String,
}

impl PositionStatus {
    /// Whether this machine's clock is more than a minute off the receiver's.
    #[doc(hidden)]
    pub fn is_clock_wrong(&self) -> bool {
        self.clock_error_s.is_some_and(|error| error.unsigned_abs() > 60)
    }
}

/// The state of the source of positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FixState {
    /// gpsd reports a fresh and good fix.
    Fix,
    /// The config gives the position.
    Fixed,
    /// gpsd has no receiver, or the receiver has no fix.
    #[default]
    NoFix,
    /// The fix is too inaccurate, is only an estimate, or has jumped.
    Poor,
    /// gpsd has stopped reporting new fixes.
    Stale,
    /// gpsd cannot be reached.
    NoGpsd,
    /// A state from a later release.
    #[serde(other)]
    Unknown,
}
