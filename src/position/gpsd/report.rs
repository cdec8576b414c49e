//! What the client passes on: the state of the connection, and gpsd's reports of a position.

use std::io;
use std::sync::Arc;

use jiff::Timestamp;
use serde::Deserialize;

use super::address::Address;

#[derive(Debug)]
pub enum Report {
    Connected,
    Failed(Failure),
    Tpv(Tpv),
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    #[error("gpsd has not answered yet")]
    Connecting,
    #[error("cannot reach gpsd at {0}: {1}; start it, or correct the address")]
    Unreachable(Address, Arc<io::Error>),
    #[error(
        "this service may open no IP socket; link /usr/share/beaconwatch/gpsd.conf into \
         /etc/systemd/system/beaconwatchd.service.d"
    )]
    Forbidden,
    #[error("what answers at {0} is not gpsd; correct the address")]
    NotGpsd(Address),
}

/// A time-position-velocity report. It promises only `mode`.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Tpv {
    pub(crate) device: Option<String>,
    mode: u8,
    status: u8,
    time: Option<String>,
    pub(crate) lat: Option<f64>,
    pub(crate) lon: Option<f64>,
    #[serde(rename = "altMSL")]
    alt_msl: Option<f64>,
    /// Before gpsd 3.20, the only altitude.
    alt: Option<f64>,
    speed: Option<f64>,
    eph: Option<f64>,
    epx: Option<f64>,
    epy: Option<f64>,
}

#[derive(Deserialize)]
#[serde(tag = "class")]
pub(super) enum Message {
    #[serde(rename = "TPV")]
    Tpv(Tpv),
    #[serde(other)]
    Other,
}

impl Tpv {
    const MODE_UNKNOWN: u8 = 0;
    const MODE_2D: u8 = 2;
    const MODE_3D: u8 = 3;
    const STATUS_DEAD_RECKONING: u8 = 5;
    const STATUS_SIMULATED: u8 = 8;

    pub(crate) fn has_fix(&self) -> bool {
        matches!(self.mode, Self::MODE_2D | Self::MODE_3D)
    }

    /// Mode 0 says nothing about the fix. A receiver that has none reports mode 1.
    pub(crate) fn is_mode_unknown(&self) -> bool {
        self.mode == Self::MODE_UNKNOWN
    }

    pub(crate) fn is_estimate(&self) -> bool {
        matches!(self.status, Self::STATUS_DEAD_RECKONING | Self::STATUS_SIMULATED)
    }

    pub(crate) fn time(&self) -> Option<Timestamp> {
        self.time.as_ref()?.parse().ok()
    }

    pub(crate) fn altitude_m(&self) -> Option<f64> {
        self.alt_msl.or(self.alt).filter(|_| self.mode == Self::MODE_3D)
    }

    pub(crate) fn error_m(&self) -> Option<f64> {
        self.eph.or_else(|| Some(self.epx?.hypot(self.epy?))).filter(|&metres| metres > 0.0)
    }

    pub(crate) fn speed_mps(&self) -> Option<f64> {
        self.speed.filter(|speed| (0.0..1_000.0).contains(speed))
    }
}
