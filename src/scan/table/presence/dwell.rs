//! What a radio heard and when it listened, and what follows from that.

use std::ops::Range;

use model::{Bssid, Frequency, Micros, Moment, Tu};

/// One of a network's own frames.
#[derive(Clone, Copy, Debug)]
pub struct TimedSighting {
    /// Where the radio was.
    pub freq: Frequency,
    /// The channel that the network announces.
    pub own_freq: Frequency,
    pub interval: Tu,
    pub at: Moment,
    /// It is a beacon whose time is exact, so it shows when the next ones are due.
    pub shows_phase: bool,
    /// The channel that it announces a switch to, and when.
    pub moves_to: Option<(Frequency, Moment)>,
}

/// A time in which a radio listened to one channel, and whose frames have all been delivered.
#[derive(Clone, Debug)]
pub struct FinishedDwell {
    pub freq: Frequency,
    /// When a beacon had to start to be heard.
    pub window: Range<Moment>,
    /// The kernel listened only this long, at some unknown time in the window.
    pub kernel_dwell: Option<Micros>,
}

/// What a dwell shows.
#[derive(Debug, Default)]
pub struct DwellOutcome {
    /// The beacons that were expected, by each network's reception, from those that were silent.
    pub expected_but_missed: f64,
    /// How many networks are listened for on the channel.
    pub tracked: usize,
    /// Those whose silence has become too unlikely.
    pub gone: Vec<Bssid>,
    /// Channels on which a network is said to be, and has not been heard.
    pub hints: Vec<Frequency>,
}
