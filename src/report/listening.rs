//! The evidence for a report: when the sensor listened, the gaps, and what its sweeps guarantee.

use model::{ListeningLog, Stretch, SweepScope, SweepSeries};
use output::wording::joined;
use serde::Serialize;

use crate::hearing::working;
use crate::times::Times;

/// Starting a radio, and writing the history before a query, take less than this.
const MIN_EDGE_GAP_S: f64 = 3.0;

#[derive(Debug, Serialize)]
pub(crate) struct Listening {
    pub listened_s: f64,
    /// Of the period, from 0 to 1.
    pub share: f64,
    /// Oldest first.
    pub gaps: Vec<Gap>,
    /// The most frequent first.
    pub sweeps: Vec<Sweeps>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Gap {
    #[serde(flatten)]
    pub during: Stretch,
    pub reason: GapReason,
    /// Set if only this sensor of a site was silent.
    pub sensor: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum GapReason {
    BeforeHistory,
    NotListening,
    Deaf,
    SensorSilent,
}

#[derive(Debug, Serialize)]
pub(crate) struct Sweeps {
    #[serde(flatten)]
    pub series: SweepSeries,
    pub guarantee: String,
}

impl Listening {
    pub fn of(log: ListeningLog, period: Stretch) -> Self {
        let whole = Times::from(period);
        let listened = working(&log).intersection(&whole);
        let runs: Times = log.runs.iter().copied().collect();
        let unrecorded =
            Times::from(Stretch { end: log.history_begins.unwrap_or(period.end), ..period });
        let mut gaps = Vec::new();
        for (reason, times) in [
            (GapReason::BeforeHistory, unrecorded.intersection(&whole)),
            (GapReason::NotListening, whole.without(&runs).without(&unrecorded)),
            (GapReason::Deaf, runs.intersection(&whole).without(&listened).without(&unrecorded)),
        ] {
            gaps.extend(times.stretches().iter().map(|&during| Gap {
                during,
                reason,
                sensor: None,
            }));
        }
        gaps.retain(|Gap { during, .. }| {
            let is_at_edge = during.end == period.end || Some(during.start) == log.history_begins;
            !is_at_edge || during.seconds() >= MIN_EDGE_GAP_S
        });
        for silent in log.silent_sensors {
            let during = whole.intersection(&silent.during.into()).stretches().first().copied();
            let (reason, sensor) = (GapReason::SensorSilent, Some(silent.sensor));
            gaps.extend(during.map(|during| Gap { during, reason, sensor }));
        }
        gaps.sort_by_key(|gap| gap.during);

        let with_guarantee =
            |series: SweepSeries| Sweeps { guarantee: guarantee(&series.scope), series };
        let mut sweeps: Vec<_> = log.sweeps.into_iter().map(with_guarantee).collect();
        sweeps.sort_by_key(|sweeps| std::cmp::Reverse(sweeps.series.count));
        let listened_s = listened.without(&unrecorded).seconds();
        let share = if period.seconds() > 0.0 { listened_s / period.seconds() } else { 0.0 };
        Self { listened_s: listened_s.round(), share, gaps, sweeps }
    }
}

fn guarantee(SweepScope { channels_mhz, intervals_tu, caveats }: &SweepScope) -> String {
    let channels = channels_mhz.len();
    if intervals_tu.is_empty() {
        return format!(
            "None: the kernel scanned {channels} channels, and does not say when it listened."
        );
    }
    let promise = format!(
        "every network on {channels} channels with a beacon interval of {} TU had a beacon due \
         while a radio listened there",
        intervals_tu.iter().map(ToString::to_string).collect::<Vec<_>>().join(" or ")
    );
    if caveats.is_empty() {
        return format!("In each, {promise}.");
    }
    format!(
        "Not certain, because {}. Otherwise, {promise}.",
        joined(caveats.iter().map(|kind| caveat(kind)))
    )
}

fn caveat(kind: &str) -> &str {
    match kind {
        "deaf" => "a radio seemed deaf",
        "stuck" => "a radio seemed stuck on one channel",
        "nothing-heard" => "a radio heard no network",
        "tuning-unverified" => "a radio heard only one channel",
        "radio-unavailable" => "a radio was unavailable for a while",
        "slept" => "the machine slept",
        "frames-dropped" => "the kernel dropped frames",
        "channel-refused" => "a radio refused a channel",
        "kernel-timed" => "the kernel scanned some channels",
        "clock-drift" => "a beacon may have drifted between two dwells",
        other => other,
    }
}
