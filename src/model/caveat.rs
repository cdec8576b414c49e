//! The limits of what a sweep guarantees.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::units::{Frequency, Micros};

/// A reason why a complete sweep may have missed a network.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Caveat {
    /// For part of the sweep, a radio heard none of the beacons that were due.
    #[non_exhaustive]
    Deaf {
        /// The radio's name.
        radio: String,
    },
    /// A radio acknowledged its switches, but went on hearing one channel.
    #[non_exhaustive]
    Stuck {
        /// The radio's name.
        radio: String,
        /// The channel that it heard.
        freq_mhz: Frequency,
    },
    /// A radio heard no network at all, so nothing shows that it can hear.
    #[non_exhaustive]
    NothingHeard {
        /// The radio's name.
        radio: String,
    },
    /// A radio heard networks on one channel only, so nothing shows that it hears the others.
    #[non_exhaustive]
    TuningUnverified {
        /// The radio's name.
        radio: String,
    },
    /// A radio could not be used for part of the sweep.
    #[non_exhaustive]
    RadioUnavailable {
        /// The radio's name.
        radio: String,
    },
    /// The machine was suspended, so the phases covered before and after do not add up.
    Slept,
    /// The kernel had no room for some frames.
    #[non_exhaustive]
    FramesDropped {
        /// How many.
        frames: u64,
    },
    /// A radio refused a wanted channel, which the sweep left out.
    #[non_exhaustive]
    ChannelRefused {
        /// The channel.
        freq_mhz: Frequency,
    },
    /// The kernel scanned some channels, and does not tell when it listened.
    #[non_exhaustive]
    KernelTimed {
        /// Those channels.
        channels_mhz: Vec<Frequency>,
    },
    /// A channel's phases were covered so far apart that a beacon could drift past the dwells.
    #[non_exhaustive]
    ClockDrift {
        /// How far a beacon can have moved, at the 100 ppm that 802.11 allows.
        drift_us: Micros,
    },
    /// A kind from a later release.
    #[serde(other)]
    Unknown,
}

// Other crates cannot write a non-exhaustive variant, so each has a function.
#[doc(hidden)]
impl Caveat {
    pub fn deaf(radio: String) -> Self {
        Self::Deaf { radio }
    }

    pub fn stuck(radio: String, freq_mhz: Frequency) -> Self {
        Self::Stuck { radio, freq_mhz }
    }

    pub fn nothing_heard(radio: String) -> Self {
        Self::NothingHeard { radio }
    }

    pub fn tuning_unverified(radio: String) -> Self {
        Self::TuningUnverified { radio }
    }

    pub fn radio_unavailable(radio: String) -> Self {
        Self::RadioUnavailable { radio }
    }

    pub fn frames_dropped(frames: u64) -> Self {
        Self::FramesDropped { frames }
    }

    pub fn channel_refused(freq_mhz: Frequency) -> Self {
        Self::ChannelRefused { freq_mhz }
    }

    pub fn kernel_timed(channels_mhz: Vec<Frequency>) -> Self {
        Self::KernelTimed { channels_mhz }
    }

    pub fn clock_drift(drift_us: Micros) -> Self {
        Self::ClockDrift { drift_us }
    }
}

/// A clause, such as `wlan0 seems deaf for part of the sweep`.
impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Deaf { radio } => write!(f, "{radio} seems deaf for part of the sweep"),
            Self::Stuck { radio, freq_mhz } => write!(f, "{radio} seems stuck on {freq_mhz}"),
            Self::NothingHeard { radio } => {
                write!(f, "{radio} heard no network, so nothing shows that it can hear")
            }
            Self::TuningUnverified { radio } => write!(
                f,
                "{radio} heard networks on one channel only, so nothing shows that it hears the others"
            ),
            Self::RadioUnavailable { radio } => {
                write!(f, "{radio} was not available for part of the sweep")
            }
            Self::Slept => f.write_str(
                "the machine slept during the sweep, so the phases before and after do not add up",
            ),
            Self::FramesDropped { frames } => write!(f, "the kernel dropped {frames} frames"),
            Self::ChannelRefused { freq_mhz } => write!(f, "a radio refused {freq_mhz}"),
            Self::KernelTimed { channels_mhz } => write!(
                f,
                "the kernel scanned {} channels, on which no phase is known to be covered",
                channels_mhz.len()
            ),
            Self::ClockDrift { drift_us } => write!(
                f,
                "a clock that is off by 100 ppm drifts {drift_us} between a channel's dwells, so a \
                 beacon may have slipped between them"
            ),
            Self::Unknown => f.write_str("it has a caveat from a later release"),
        }
    }
}
