//! Puts what a sweep covered, and its caveats, into words.

use std::fmt;

use super::notice::KERNEL_SCAN_LIMITS;
use crate::schedule::live::{Caveat, CompletedSweep};

pub(super) fn guarantee(sweep: &CompletedSweep) -> String {
    let channels = match sweep.channels.len() {
        1 => "this channel".to_owned(),
        count => format!("these {count} channels"),
    };
    let intervals: Vec<_> = sweep.intervals.iter().map(ToString::to_string).collect();
    let mut text = match intervals.join(", ") {
        none if none.is_empty() => format!("The kernel scanned {channels}. {KERNEL_SCAN_LIMITS}"),
        intervals => format!(
            "Every network on {channels} with a beacon interval of {intervals} TU that was on \
             throughout had a beacon due while a radio listened there. That is a promise about \
             listening: the beacon itself may have been lost."
        ),
    };
    let is_said = |it: &&Caveat| matches!(it, Caveat::KernelTimed { .. }) && intervals.is_empty();
    text.extend(sweep.caveats.iter().filter(|it| !is_said(it)).map(|it| format!(" But {it}.")));
    text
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
