//! A place on the Earth.

use serde::{Deserialize, Serialize};

/// The mean radius of the Earth. A sphere is off by at most 0.5% in any distance.
const EARTH_RADIUS_M: f64 = 6_371_009.0;

/// A place, in WGS 84.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    #[doc(hidden)]
    pub fn with_altitude(self, metres: Option<f64>) -> Self {
        Self { altitude_m: metres.filter(|metres| (-1_000.0..50_000.0).contains(metres)), ..self }
    }
}
