//! What a radio hears when it is tuned to 80 MHz.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::units::Band;

/// What one radio hears of an 80 MHz block in one band, as its frames have shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WideListening {
    /// The band.
    pub band: Band,
    /// The result in one word.
    pub hears: WideHearing,
    /// For each channel of a block, the beacons that it hears there as a share of those that it
    /// hears when tuned to that channel. The primary comes first, then the secondary 20 MHz, then
    /// the two channels of the secondary 40 MHz. Empty while untested.
    pub shares: Vec<f64>,
    /// The result is from an earlier run, and this one has not measured it yet.
    pub stored: bool,
}

/// What a radio that is tuned to 80 MHz hears.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WideHearing {
    /// Too few beacons have been heard to tell.
    Untested,
    /// All four channels, about as well as at 20 MHz.
    Block,
    /// Some of the other channels, or only some of their beacons.
    Part,
    /// Only the primary channel.
    Primary,
    /// It loses beacons even on the primary channel.
    Lossy,
    /// A result from a later release.
    #[serde(other)]
    Unknown,
}

impl WideListening {
    /// The result for these shares, or for a radio that is untested.
    #[doc(hidden)]
    pub fn new(band: Band, hears: WideHearing, shares: Vec<f64>, stored: bool) -> Self {
        Self { band, hears, shares, stored }
    }
}

/// A clause, such as `at 80 MHz on 5GHz it hears only the primary channel`.
impl fmt::Display for WideListening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |share: &f64| format!("{:.0}%", share * 100.0);
        let shares: Vec<_> = self.shares.iter().map(percent).collect();
        write!(f, "at 80 MHz on {} it ", self.band)?;
        match (self.hears, shares.split_first()) {
            (WideHearing::Block, _) => f.write_str("hears all four channels"),
            (WideHearing::Primary, _) => f.write_str("hears only the primary channel"),
            (WideHearing::Part, Some((_, others))) => {
                write!(f, "hears part of the other three channels ({})", others.join(", "))
            }
            (WideHearing::Lossy, Some((primary, _))) => {
                write!(f, "hears only {primary} of the primary channel's beacons")
            }
            _ => f.write_str("is untested, as too few beacons have been heard there"),
        }?;
        if self.stored { f.write_str(", as measured in an earlier run") } else { Ok(()) }
    }
}
