//! How the scan is doing, and what it guarantees.

use serde::{Deserialize, Serialize};

use crate::event::Warning;
use crate::own::{ActiveWarning, OwnNetwork};
use crate::position::PositionStatus;
use crate::site::SensorStatus;
use crate::sweep::Sweep;
use crate::units::{Frequency, Micros, Tu};
use crate::wide::WideListening;

/// The state of a daemon at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Status {
    /// The daemon's release.
    pub version: String,
    /// The sensor's name.
    pub sensor: String,
    /// The results come from the built-in air.
    pub simulated: bool,
    /// What it is doing.
    pub state: ScanState,
    /// It plans for a sensor on the move, and so completes no sweep and promises no coverage.
    pub moving: bool,
    /// Where it is; `None` if positions are off.
    pub position: Option<PositionStatus>,
    /// How long it has run.
    pub uptime_us: Micros,
    /// Whatever is wrong now, each with its cause and the way out.
    pub troubles: Vec<String>,
    /// The BSSIDs that the config lists as the operator's own.
    pub own_networks: Vec<OwnNetwork>,
    /// The active warnings: the most serious first, and then the oldest.
    pub warnings: Vec<ActiveWarning>,
    /// How many more of each kind there are than `warnings` lists.
    pub warnings_left_out: std::collections::BTreeMap<Warning, usize>,
    /// The name of the strategy that runs.
    pub strategy: String,
    /// Why that one.
    pub strategy_reason: String,
    /// The beacon intervals that sweeps cover.
    pub intervals_tu: Vec<Tu>,
    /// The same, each with its coverage.
    pub intervals: Vec<IntervalStatus>,
    /// Intervals that were met on the air, and that sweeps do not cover.
    pub uncovered_intervals_tu: Vec<Tu>,
    /// The greatest common divisor of the covered intervals.
    pub gcd_tu: u16,
    /// The narrowest of the paper's families that holds them, `F1` to `F4`.
    pub family: String,
    /// How many sweeps are complete.
    pub sweeps: u64,
    /// How much of the current sweep is done, from 0 to 1.
    pub sweep_progress: f64,
    /// The last complete sweep.
    pub last_sweep: Option<Sweep>,
    /// The longest that any channel, interval and phase has now gone without a listener.
    pub longest_uncovered_us: Option<Micros>,
    /// The channels that are scanned, in rising order.
    pub channels: Vec<ChannelStatus>,
    /// The radios.
    pub radios: Vec<RadioStatus>,
    /// The sensors of a site, in order of name. `None` for a daemon.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensors: Option<Vec<SensorStatus>>,
    /// How many networks are present.
    pub networks: usize,
    /// How many of those have been silent for long enough that they may have gone.
    pub unconfirmed_networks: usize,
    /// How many are in the table, but lost.
    pub lost_networks: usize,
    /// How many more are probably on the scanned channels. `None` while a radio has not shown
    /// that it hears, on the move, and for a capture that is read whole.
    pub unheard: Option<Unheard>,
    /// What became of the frames.
    pub frames: FrameCounts,
}

impl Status {
    /// How many warnings are active, listed or not.
    pub fn warning_count(&self) -> usize {
        self.warnings_left_out.values().fold(self.warnings.len(), |sum, &n| sum.saturating_add(n))
    }
}

/// What a daemon is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ScanState {
    /// At least one radio is at work.
    Scanning,
    /// No radio can be used; it keeps trying.
    #[default]
    Waiting,
    /// The capture that stands in for a radio has ended.
    Finished,
    /// A state from a later release.
    #[serde(other)]
    Unknown,
}

/// An estimate of the networks that are on the air and have not been heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unheard {
    /// The mean.
    pub expected: f64,
    /// The low end of a range that holds the truth at least four times in five.
    pub low: u32,
    /// Its high end.
    pub high: u32,
    /// The part of the mean that is heard at least half of the time, and so would soon be found.
    pub well_received: f64,
}

/// One swept interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IntervalStatus {
    /// The interval.
    pub interval_tu: Tu,
    /// The share of its phases, on all channels, that the current sweep has covered.
    pub coverage: f64,
}

/// One scanned channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelStatus {
    /// The channel.
    pub freq_mhz: Frequency,
    /// The share of networks that is expected here, from 0 to 1.
    pub weight: f64,
    /// How much of it the current sweep has covered, from 0 to 1.
    pub coverage: f64,
    /// How long it has been listened to since the start. That stays 0 on the move.
    #[serde(default)]
    pub listened_us: Micros,
}

/// One radio.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RadioStatus {
    /// Its name.
    pub name: String,
    /// How it listens; `None` while it cannot be used.
    pub method: Option<ScanMethod>,
    /// Why that method runs, and what it cannot guarantee.
    pub method_note: Option<String>,
    /// Why it cannot be used, and the way out.
    pub trouble: Option<String>,
    /// Where it is now.
    pub freq_mhz: Option<Frequency>,
    /// How many times it has changed channel.
    pub switches: u64,
    /// The measured time of a switch within a band.
    pub switch_us: Option<Micros>,
    /// The measured time of a switch between bands.
    pub band_switch_us: Option<Micros>,
    /// The median of how late its recent switches began.
    pub lateness_p50_us: Option<Micros>,
    /// The 99th percentile of the same.
    pub lateness_p99_us: Option<Micros>,
    /// Channels that it is not scanning, though it has them or was asked to.
    pub unusable_channels: Vec<UnusableChannel>,
    /// The two letters of the country whose rules it follows, if one is set.
    pub country: Option<String>,
    /// What its driver has measured, in rising order of frequency. Many drivers measure nothing.
    pub survey: Vec<ChannelSurvey>,
    /// What it hears at 80 MHz, for each band in which it may be tuned so. Empty if it cannot be,
    /// or if wide listening is off.
    pub wide: Vec<WideListening>,
}

/// A driver's measurements of one channel, which take in signals other than Wi-Fi too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelSurvey {
    /// The channel.
    pub freq_mhz: Frequency,
    /// The share of the radio's latest time there for which the channel was busy.
    pub busy_percent: Option<u8>,
    /// The latest noise floor.
    pub noise_dbm: Option<i8>,
}

/// How a radio listens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ScanMethod {
    /// A monitor interface, tuned by the planner.
    Monitor,
    /// The kernel's passive scan.
    KernelScan,
    /// The built-in air.
    Simulated,
    /// A capture file.
    Replay,
    /// A method from a later release.
    #[serde(other)]
    Unknown,
}

/// A channel that is left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnusableChannel {
    /// The channel.
    pub freq_mhz: Frequency,
    /// Why.
    pub reason: String,
}

/// What became of the frames since the start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FrameCounts {
    /// Beacons and probe responses that were used.
    pub accepted: u64,
    /// Frames that the kernel had no room for.
    pub dropped: u64,
    /// Frames that were not used, by the reason's name.
    pub rejected: std::collections::BTreeMap<String, u64>,
}
