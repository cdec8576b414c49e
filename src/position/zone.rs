//! Private zones.

use model::Position;

/// A circle that the user names as private.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zone {
    pub centre: Position,
    pub radius_m: f64,
}

impl Zone {
    pub fn new(latitude: f64, longitude: f64, radius_m: f64) -> Result<Self, &'static str> {
        let centre = Position::new(latitude, longitude).ok_or(NOT_A_POSITION)?;
        let zone = (1.0..=1e6).contains(&radius_m).then_some(Self { centre, radius_m });
        zone.ok_or("a zone's radius is from 1 to 1000000 metres")
    }

    /// A position that may lie inside, given its accuracy, counts as inside.
    pub fn contains(&self, position: &Position) -> bool {
        self.centre.distance_m(position) <= self.radius_m + position.accuracy_m.unwrap_or(0.0)
    }
}

pub const NOT_A_POSITION: &str =
    "give a latitude from -90 to 90 and a longitude from -180 to 180, in degrees, and not both 0";
