//! Where the sensor is.

use serde::{Deserialize, Serialize};

/// The mean radius of the Earth. A sphere is off by at most 0.5% in any distance.
const EARTH_RADIUS_M: f64 = 6_371_009.0;

/// A place, in WGS 84.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// Metres above mean sea level.
    pub altitude_m: Option<f64>,
    /// The receiver's estimate of its horizontal error, in metres.
    pub accuracy_m: Option<f64>,
}

impl Position {
    /// `None` if it is out of range, or at 0, 0, which receivers and logs use for "unknown".
    pub fn new(latitude: f64, longitude: f64) -> Option<Self> {
        let is_in_range = latitude.abs() <= 90.0 && longitude.abs() <= 180.0;
        let position = Self { latitude, longitude, altitude_m: None, accuracy_m: None };
        (is_in_range && (latitude, longitude) != (0.0, 0.0)).then_some(position)
    }

    /// The great-circle distance, in metres.
    pub fn distance_m(&self, other: &Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let cosines = self.latitude.to_radians().cos() * other.latitude.to_radians().cos();
        let of_angle = haversine(other.latitude - self.latitude)
            + cosines * haversine(other.longitude - self.longitude);
        2.0 * EARTH_RADIUS_M * of_angle.sqrt().min(1.0).asin()
    }

    /// Leaves out a value that no vehicle reaches.
    pub(crate) fn with_altitude(self, metres: Option<f64>) -> Self {
        Self { altitude_m: metres.filter(|it| (-1_000.0..50_000.0).contains(it)), ..self }
    }
}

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
