//! The ways to pick a dwell. Each looks at a [`Context`], and none knows of the others.

pub(super) mod backlog;
pub(super) mod budget;
pub(super) mod discover;
pub(super) mod finish;
pub(super) mod hints;
pub(super) mod kernel_scan;
pub(super) mod moving;
pub(super) mod playback;
pub(super) mod revisits;
pub(super) mod second_look;
pub(super) mod steady_state;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use super::coverage::{Channel, Coverage, Interval};
use super::reception::CLASSES;
use super::site::{ChannelForecast, Forecast};
use super::tuner::{End, PlannedDwell, Tuner};
use model::{Micros, Moment};

/// On real air a visit is charged at least this. The weights change with every dwell, so free
/// switches would split the gaps into ever smaller ones.
const MIN_VISIT_COST: Micros = Micros(3 * Micros::TU.0);

/// The planner's inputs for one radio's next dwell.
pub(super) struct Context<'a> {
    pub intervals: &'a [Interval],
    /// One for each of the radio's channels; of equals, the first is to win.
    pub candidates: Vec<Candidate<'a>>,
    /// When the radio's present dwell ends.
    pub free_at: Moment,
    /// What a visit usually costs beyond the time that it covers: a switch and the guard.
    pub visit_cost: Micros,
}

impl<'a> Context<'a> {
    pub fn new(
        radio: usize,
        free_at: Moment,
        tuners: &BTreeMap<usize, Tuner>,
        coverage: &'a Coverage,
        forecast: &'a Forecast,
    ) -> Option<Self> {
        let tuner = tuners.get(&radio)?;
        let is_real_air = forecast.channels.iter().any(|channel| channel.receptions.is_some());
        let min_cost = if is_real_air { MIN_VISIT_COST } else { Micros::ZERO };
        let candidate = |&index: &usize| {
            let (channel, forecast) = (&coverage.channels[index], &forecast.channels[index]);
            let start = tuner.earliest_beacon(channel.freq, free_at);
            let reception = forecast
                .receptions
                .map_or(1.0, |receptions| receptions.revealed_next([1.0; CLASSES]));
            let overhead = start + tuner.guard - free_at;
            Candidate {
                index,
                channel: Cow::Borrowed(channel),
                forecast,
                weight: forecast.networks * reception / channel.radios as f64,
                start,
                overhead: if tuner.is_on(channel.freq) { overhead } else { overhead.max(min_cost) },
            }
        };
        let mut candidates: Vec<_> = tuner.channels.iter().map(candidate).collect();
        for PlannedDwell { channel, window, .. } in tuners.values().flat_map(Tuner::in_flight) {
            if let Some(candidate) =
                candidates.iter_mut().find(|candidate| candidate.index == *channel)
            {
                let channel = candidate.channel.to_mut();
                channel.cover(coverage.in_this_sweep(window));
                channel.listening.time += window.end - window.start;
            }
        }
        let visit_cost = (tuner.switch_allowance(false) + tuner.guard).max(min_cost);
        Some(Self { intervals: &coverage.intervals, candidates, free_at, visit_cost })
    }

    pub fn dwell(&self, Pick { channel, window }: Pick, keeps_grid: bool) -> PlannedDwell {
        let is_one_period =
            self.intervals.iter().any(|interval| interval.period() == window.end - window.start);
        let end = if is_one_period { End::AfterLength } else { End::NotSooner };
        PlannedDwell { channel, window, end, keeps_grid }
    }

    /// The channels on which the sweep still has work.
    pub fn incomplete(&self) -> impl Iterator<Item = &Candidate<'_>> {
        self.candidates.iter().filter(|candidate| candidate.channel.is_incomplete())
    }
}

/// A channel that the radio could go to.
pub(super) struct Candidate<'a> {
    /// Its index in the coverage.
    pub index: usize,
    /// As it will be once all dwells in flight are done.
    pub channel: Cow<'a, Channel>,
    pub forecast: &'a ChannelForecast,
    /// The networks that this radio would find by covering every phase here once.
    pub weight: f64,
    /// The earliest beacon that the radio could hear there.
    pub start: Moment,
    /// How much longer a dwell there takes than the time that it covers. Zero for staying on.
    pub overhead: Micros,
}

/// Listen on a channel for the beacons that start in a window.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub channel: usize,
    pub window: Range<Moment>,
}

impl Candidate<'_> {
    /// The share of the networks that come up later which is this radio's to find here.
    fn share(&self) -> f64 {
        self.forecast.share / self.channel.radios as f64
    }

    /// Whether a dwell there is in flight.
    fn is_in_flight(&self) -> bool {
        matches!(self.channel, Cow::Owned(_))
    }

    fn pick(&self, length: Micros) -> Pick {
        Pick { channel: self.index, window: self.start..self.start + length }
    }
}

/// What a dwell gains as it goes on: a sum of spans, each of which gains at its own rate.
#[derive(Default)]
struct GainCurve {
    /// When the rate changes, counted from the dwell's start, and by how much.
    changes: Vec<(u64, f64)>,
}

/// What a dwell has gained by some time.
#[derive(Clone, Copy, Default, PartialEq)]
struct Gain {
    length: Micros,
    amount: f64,
    /// The sum of each part of that amount times how long into the dwell it came.
    waiting: f64,
}

impl GainCurve {
    fn add(&mut self, span: Range<u64>, rate: f64) {
        // Spans that touch share a change, which halves what there is to sort.
        let before = self.changes.pop_if(|(time, _)| *time == span.start);
        let rise = rate + before.map_or(0.0, |(_, change)| change);
        self.changes.extend([(span.start, rise), (span.end, -rate)]);
    }

    /// The gain at each time that the rate falls, as only those can be the best end for a dwell.
    /// Empties the curve for its next use.
    fn peaks(&mut self) -> impl Iterator<Item = Gain> {
        self.changes.sort_unstable_by_key(|(time, _)| *time);
        let (mut gain, mut rate) = (Gain::default(), 0.0_f64);
        let mut last_end = 0;
        self.changes.drain(..).filter_map(move |(time, change)| {
            let more = rate * (time - gain.length.0) as f64;
            gain.waiting += more * (time + gain.length.0) as f64 / 2.0;
            (gain.length, gain.amount) = (Micros(time), gain.amount + more);
            rate += change;
            let is_end = change.is_sign_negative() && std::mem::replace(&mut last_end, time) < time;
            is_end.then_some(gain)
        })
    }
}
