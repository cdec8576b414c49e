//! What the history tells a report: when the sensor listened, and each network's part in a period.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::network::{Network, Source};
use crate::period::Period;
use crate::security::{Pmf, Security};
use crate::units::{Frequency, Micros, Tu};

/// A time with a start and an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Stretch {
    /// From when.
    pub start: Timestamp,
    /// Until when.
    pub end: Timestamp,
}

impl Stretch {
    /// Its length; 0 if it ends before it starts.
    pub fn seconds(&self) -> f64 {
        self.end.duration_since(self.start).as_secs_f64().max(0.0)
    }
}

/// The evidence that a sensor or a site listened in a period.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ListeningLog {
    /// The history holds nothing from before this time.
    pub history_begins: Option<Timestamp>,
    /// When records that a report needs were last deleted, to keep the file within its size.
    pub pruned: Option<Timestamp>,
    /// When a radio scanned at rest, oldest first.
    pub runs: Vec<Stretch>,
    /// When sweeps found a radio deaf or stuck, oldest first.
    pub deaf: Vec<Stretch>,
    /// When each sensor of a site was dead or could not scan.
    pub silent_sensors: Vec<SilentSensor>,
    /// The sweeps that were recorded, one in each flush interval at most.
    pub sweeps: Vec<SweepSeries>,
}

/// A time in which one sensor of a site did not listen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SilentSensor {
    /// Its name.
    pub sensor: String,
    /// When.
    #[serde(flatten)]
    pub during: Stretch,
}

/// The complete sweeps that had one scope.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepSeries {
    /// What each covered.
    #[serde(flatten)]
    pub scope: SweepScope,
    /// How many were recorded.
    pub count: u64,
    /// When the first was complete.
    pub first: Timestamp,
    /// When the last was complete.
    pub last: Timestamp,
    /// How long the slowest took.
    pub longest_us: Micros,
}

/// What a sweep covered.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepScope {
    /// Its channels.
    pub channels_mhz: Vec<Frequency>,
    /// The beacon intervals whose every phase it covered there.
    pub intervals_tu: Vec<Tu>,
    /// The `kind` of each of its caveats.
    pub caveats: Vec<String>,
}

/// A network that was heard in a period.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeardNetwork {
    /// As it was last heard, which may be after the period.
    pub network: Network,
    /// When it was on the air.
    #[serde(flatten)]
    pub attendance: Attendance,
    /// Its settings before the period if they are known, and each change in it; oldest first.
    pub configurations: Vec<DatedConfiguration>,
    /// It changed more often than [`Self::MAX_CONFIGURATIONS`], and the oldest are missing.
    pub has_more_configurations: bool,
}

impl HeardNetwork {
    /// The most configurations that one answer gives of one network.
    pub const MAX_CONFIGURATIONS: usize = 1000;
}

/// A summary of the times when a network was up, until the end of a period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attendance {
    /// When it was first heard in the period.
    pub first_heard: Timestamp,
    /// When it was last heard in the period.
    pub last_heard: Timestamp,
    /// When it was last heard before the period, unless it was up at the start.
    pub heard_before: Option<Timestamp>,
    /// For how long it was up in the period.
    pub up_s: f64,
    /// The longest that it was up without a break, before the period too.
    pub longest_stay_s: f64,
    /// The longest that it was lost and then came back, before the period too.
    pub longest_absence_s: f64,
}

impl Attendance {
    /// Takes each time when the network was up, oldest first, with whether it was then lost.
    /// `None` if none lies in the period.
    pub fn of(stays: impl IntoIterator<Item = (Stretch, bool)>, period: Period) -> Option<Self> {
        let (since, until) =
            (period.since.unwrap_or(Timestamp::MIN), period.until.unwrap_or(Timestamp::MAX));
        let (mut heard, mut heard_before, mut lost_after) = (None::<Stretch>, None, None);
        let (mut up_s, mut longest_stay_s, mut longest_absence_s) = (0.0, 0.0_f64, 0.0_f64);
        for (stay, is_lost) in stays.into_iter().take_while(|(stay, _)| stay.start < until) {
            longest_stay_s = longest_stay_s.max(stay.seconds());
            if let Some(start) = std::mem::replace(&mut lost_after, is_lost.then_some(stay.end)) {
                longest_absence_s =
                    longest_absence_s.max(Stretch { start, end: stay.start }.seconds());
            }
            if stay.start < since {
                heard_before = (stay.end < since).then_some(stay.end);
            }
            if stay.end >= since {
                let part = Stretch { start: stay.start.max(since), end: stay.end.min(until) };
                up_s += part.seconds();
                let so_far = heard.get_or_insert(part);
                so_far.end = so_far.end.max(part.end);
            }
        }
        let Stretch { start: first_heard, end: last_heard } = heard?;
        Some(Self {
            first_heard,
            last_heard,
            heard_before,
            up_s,
            longest_stay_s,
            longest_absence_s,
        })
    }
}

/// The settings that a network announced from a time on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DatedConfiguration {
    /// When they were first heard.
    pub time: Timestamp,
    /// The settings.
    #[serde(flatten)]
    pub configuration: Configuration,
}

/// The fields of a [`Network`] whose changes an audit lists. They mean the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "they are those of Network")]
pub struct Configuration {
    pub ssid: Option<String>,
    pub hidden: Option<bool>,
    pub channel: Option<u8>,
    pub freq_mhz: Option<Frequency>,
    pub width_mhz: Option<u16>,
    pub security: Option<Vec<Security>>,
    pub key_management: Option<Vec<String>>,
    pub pairwise_ciphers: Option<Vec<String>>,
    pub group_cipher: Option<String>,
    pub pmf: Option<Pmf>,
    pub wps: Option<bool>,
}

impl Configuration {
    /// `None` for a network that is known only from frames that describe it in part.
    pub fn of(network: &Network) -> Option<Self> {
        (network.source >= Source::MultipleBssid).then(|| network.into())
    }
}

impl From<&Network> for Configuration {
    fn from(network: &Network) -> Self {
        Self {
            ssid: network.ssid.clone(),
            hidden: network.hidden,
            channel: network.channel,
            freq_mhz: network.freq_mhz,
            width_mhz: network.width_mhz,
            security: network.security.clone(),
            key_management: network.key_management.clone(),
            pairwise_ciphers: network.pairwise_ciphers.clone(),
            group_cipher: network.group_cipher.clone(),
            pmf: network.pmf,
            wps: network.wps,
        }
    }
}
