//! The section `[position]`, and the key `moving`.

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Value;

use super::values::{Bounded, parsed};
use position::{DEFAULT_MAX_ERROR_M, NOT_A_POSITION, Source, Zone, gpsd};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Position {
    #[serde(deserialize_with = "parsed")]
    pub gpsd: Option<gpsd::Address>,
    pub fixed: Option<Fixed>,
    max_error_m: Bounded<1, 10_000>,
    private: Vec<PrivateZone>,
}

impl Default for Position {
    fn default() -> Self {
        Self {
            gpsd: None,
            fixed: None,
            max_error_m: Bounded(DEFAULT_MAX_ERROR_M.into()),
            private: Vec::new(),
        }
    }
}

impl Position {
    pub fn source(&self) -> Option<Source> {
        let max_error_m = self.max_error_m.0 as f64;
        let gpsd = self.gpsd.clone().map(|address| Source::Gpsd { address, max_error_m });
        gpsd.or(self.fixed.map(|Fixed(position)| Source::Fixed(position)))
    }

    pub fn private_zones(&self) -> Vec<Zone> {
        self.private.iter().map(|&PrivateZone(zone)| zone).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fixed(model::Position);

impl<'de> Deserialize<'de> for Fixed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "{ latitude = 52.5163, longitude = 13.3777 }")]
        struct Keys {
            latitude: f64,
            longitude: f64,
            altitude_m: Option<f64>,
        }
        let Keys { latitude, longitude, altitude_m } = Keys::deserialize(deserializer)?;
        let position = model::Position::new(latitude, longitude);
        let position = position.ok_or_else(|| Error::custom(NOT_A_POSITION))?;
        Ok(Self(position.with_altitude(altitude_m)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct PrivateZone(Zone);

impl<'de> Deserialize<'de> for PrivateZone {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        #[serde(expecting = "{ latitude = 52.5163, longitude = 13.3777, radius_m = 300 }")]
        struct Keys {
            latitude: f64,
            longitude: f64,
            radius_m: f64,
        }
        let Keys { latitude, longitude, radius_m } = Keys::deserialize(deserializer)?;
        Zone::new(latitude, longitude, radius_m).map(Self).map_err(Error::custom)
    }
}

/// When the scan plans for a sensor on the move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Moving {
    /// While gpsd shows motion.
    #[default]
    Auto,
    Always,
    Never,
}

impl<'de> Deserialize<'de> for Moving {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Boolean(true) => Ok(Self::Always),
            Value::Boolean(false) => Ok(Self::Never),
            Value::String(text) if text == "auto" => Ok(Self::Auto),
            other => Err(Error::custom(format!("{other} is not true, false or \"auto\""))),
        }
    }
}
