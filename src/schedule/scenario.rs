//! A plan's input, the scenario, and its output, the dwells.

use serde::{Deserialize, Serialize};

use super::{ChannelList, IntervalList};
use model::{Frequency, Micros};

/// Where networks may be, and the radios that look for them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The channels, weighted by how likely a network is on each.
    pub channels: ChannelList,
    /// The beacon intervals, weighted likewise.
    pub intervals: IntervalList,
    /// How long a radio is deaf when it changes channel.
    pub switch: Micros,
    /// How long a dwell must outlast the start of a beacon to hear it.
    pub guard: Micros,
    /// How many radios share the work.
    pub radios: usize,
}

impl Scenario {
    /// The paper's setting: one radio, a free switch and no guard.
    pub fn new(channels: ChannelList, intervals: IntervalList) -> Self {
        Self { channels, intervals, switch: Micros::ZERO, guard: Micros::ZERO, radios: 1 }
    }
}

/// A time in which one radio can hear one channel, counted from the start of the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dwell {
    /// Which radio, from 0.
    pub radio: usize,
    /// The channel.
    pub freq_mhz: Frequency,
    /// When the radio is tuned.
    pub start_us: Micros,
    /// When it leaves.
    pub end_us: Micros,
}
