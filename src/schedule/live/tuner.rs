//! One radio as the planner knows it: where it can go, how long that takes, and where it has been
//! sent.

use std::collections::VecDeque;
use std::ops::Range;

use super::time::ceil_to_tu;
use super::wide::{BlockDwell, PARTS, PRIMARY, PartUse, WideRadio};
use model::{Frequency, Micros, Moment, Width};

/// The median of a radio's latest switches; `None` until it has made one of the kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SwitchTimes {
    pub within_band: Option<Micros>,
    pub across_bands: Option<Micros>,
}

/// The latest switches of one kind.
#[derive(Clone, Debug, Default)]
struct SwitchTimer {
    latest: VecDeque<Micros>,
    median: Option<Micros>,
    /// What plans allow. It is on the slow side, because an early switch wastes only its lead,
    /// while a late one leaves a small gap that costs a whole visit.
    allowance: Option<Micros>,
}

impl SwitchTimer {
    const MEMORY: usize = 15;

    fn record(&mut self, took: Micros) {
        self.latest.truncate(Self::MEMORY - 1);
        self.latest.push_front(took);
        let mut sorted = Vec::from(self.latest.clone());
        sorted.sort_unstable();
        self.median = Some(sorted[(sorted.len() - 1) / 2]);
        self.allowance = Some(sorted[(sorted.len() - 1) * 7 / 8]);
    }
}

/// What becomes of a dwell's end when its switch is faster or slower than planned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// It stays.
    Fixed,
    /// It may come later, but not sooner: there are phases to reach.
    NotSooner,
    /// It moves with the start: the dwell is to last one whole interval.
    AfterLength,
}

/// A dwell that has been ordered.
#[derive(Clone, Debug)]
pub struct PlannedDwell {
    /// The index in the coverage of the channel to tune to.
    pub channel: usize,
    pub width: Width,
    /// When a beacon may start and be heard.
    pub window: Range<Moment>,
    pub end: End,
    /// The radio is to leave on a whole TU.
    pub keeps_grid: bool,
}

#[derive(Clone, Copy, Debug)]
struct Tuning {
    freq: Frequency,
    width: Width,
    /// It has listened here without a break since then.
    since: Moment,
}

/// The last span that the radio reported.
#[derive(Clone, Copy, Debug)]
struct Reported {
    freq: Frequency,
    to: Moment,
    /// The beacons that started before this have been credited.
    credited: Moment,
}

#[derive(Clone, Debug, Default)]
pub struct Tuner {
    /// Indices into the coverage, in the order that breaks ties.
    pub channels: Vec<usize>,
    pub guard: Micros,
    pub seems_deaf: bool,
    pub wide: WideRadio,
    /// The start of a sweep that it is to finish at 20 MHz.
    pub narrow_in_sweep: Option<Moment>,
    /// Since when its part of the sweep has lacked only the proof of its wide dwells.
    pub closing_since: Option<Moment>,
    /// The width of the latest switch that it has acknowledged.
    pub width: Width,
    pub attached_at: Moment,
    within_band: SwitchTimer,
    across_bands: SwitchTimer,
    /// Where it will be once it has done as it was told.
    tuning: Option<Tuning>,
    /// The switch that it was last told to make leads to another band.
    changes_band: bool,
    /// Ordered and not yet reported, oldest first: the dwell under way, and the next.
    in_flight: VecDeque<PlannedDwell>,
    reported: Option<Reported>,
    /// When its last rest ended.
    pub awake_since: Moment,
    /// Its work until then has been counted.
    counted_to: Moment,
}

impl Tuner {
    pub fn new(guard: Micros) -> Self {
        Self { guard, ..Self::default() }
    }

    /// Starts afresh and untuned, with all that is known about its switches.
    pub fn reset(&mut self, channels: Vec<usize>, now: Moment) {
        (self.channels, self.awake_since, self.counted_to) = (channels, now, now);
        (self.tuning, self.reported) = (None, None);
        (self.width, self.attached_at) = (Width::Mhz20, now);
        self.in_flight.clear();
        self.wide.set_blocks(Vec::new());
    }

    pub fn switch_times(&self) -> SwitchTimes {
        SwitchTimes { within_band: self.within_band.median, across_bands: self.across_bands.median }
    }

    /// Takes a switch time as measured.
    pub fn assume(&mut self, switch: Micros) {
        self.within_band.record(switch);
    }

    /// The time to allow for a switch. Until one kind is measured, the other stands for it.
    pub fn switch_allowance(&self, changes_band: bool) -> Micros {
        let (within, across) = (self.within_band.allowance, self.across_bands.allowance);
        if changes_band { across.or(within) } else { within.or(across) }.unwrap_or_default()
    }

    pub fn is_on(&self, freq: Frequency, width: Width) -> bool {
        self.tuning.is_some_and(|tuning| (tuning.freq, tuning.width) == (freq, width))
    }

    /// The channels that a dwell is believed to hear: each with its part of the tuning, its index
    /// in the coverage, and how well. `index` and `freq` are the primary's.
    pub fn audible(
        &self,
        index: usize,
        freq: Frequency,
        width: Width,
    ) -> impl Iterator<Item = (usize, usize, PartUse)> {
        let block = self.wide.block(freq).filter(|_| width == Width::Mhz80);
        let secondaries = block.and_then(|block| {
            let (uses, position) =
                (self.wide.belief(block.band)?.uses()?, block.id.position(freq)?);
            Some((1..PARTS).map(move |part| (part, block.channels[position ^ part], uses[part])))
        });
        std::iter::once((PRIMARY, index, PartUse::FULL)).chain(secondaries.into_iter().flatten())
    }

    /// The test in flight has not been counted yet, so another one is preferred.
    pub fn next_test(&self, tests: Vec<BlockDwell>) -> Option<BlockDwell> {
        tests.into_iter().min_by_key(|test| self.is_on(test.primary, test.width))
    }

    fn would_change_band(&self, freq: Frequency) -> bool {
        self.tuning.is_some_and(|tuning| tuning.freq.band() != freq.band())
    }

    /// How long it would be deaf on its way to `freq`.
    pub fn switch_to(&self, freq: Frequency, width: Width) -> Micros {
        if self.is_on(freq, width) {
            Micros::ZERO
        } else {
            self.switch_allowance(self.would_change_band(freq))
        }
    }

    /// The earliest beacon on `freq` that a further dwell from `free_at` would add. Staying on
    /// also adds those that started within the guard.
    pub fn earliest_beacon(&self, freq: Frequency, width: Width, free_at: Moment) -> Moment {
        match self.tuning {
            Some(tuning) if self.is_on(freq, width) => tuning.since.max(free_at - self.guard),
            _ => free_at + self.switch_to(freq, width),
        }
    }

    /// How long it has worked since the last call, which leaves out a rest for the duty cycle.
    pub fn count_work(&mut self, now: Moment) -> Micros {
        now - std::mem::replace(&mut self.counted_to, now)
    }

    /// Sends it to rest for the duty cycle.
    pub fn rest(&mut self, until: Moment) {
        (self.awake_since, self.counted_to) = (until, until);
        self.idle(until);
    }

    pub fn in_flight(&self) -> impl Iterator<Item = &PlannedDwell> {
        self.in_flight.iter()
    }

    /// Orders a dwell, and returns when it ends.
    pub fn queue_dwell(&mut self, freq: Frequency, visit: PlannedDwell) -> Moment {
        if !self.is_on(freq, visit.width) {
            self.changes_band = self.would_change_band(freq);
            self.tuning = Some(Tuning { freq, width: visit.width, since: visit.window.start });
        }
        // A dwell that was never reported must not keep its phases reserved.
        self.in_flight.drain(..self.in_flight.len().saturating_sub(1));
        self.in_flight.push_back(visit);
        self.round_end().unwrap_or_default()
    }

    pub fn idle(&mut self, until: Moment) {
        self.tuning = self.tuning.map(|tuning| Tuning { since: until, ..tuning });
    }

    /// Measures the switch to the last dwell ordered, and returns when that dwell now ends.
    pub fn tuned(&mut self, requested: Moment, acknowledged: Moment) -> Moment {
        let kind = if self.changes_band { &mut self.across_bands } else { &mut self.within_band };
        kind.record(acknowledged - requested);
        self.tuning = self.tuning.map(|tuning| Tuning { since: acknowledged, ..tuning });
        if let Some(Tuning { freq, width, .. }) = self.tuning {
            // What was heard at one width does not carry on at another.
            self.reported.take_if(|_| self.width != width);
            self.width = width;
            self.wide.tuned(freq, width, acknowledged);
        }
        if let Some(PlannedDwell { window, end, .. }) = self.in_flight.back_mut() {
            let moved = acknowledged + (window.end - window.start);
            *window = acknowledged..match end {
                End::Fixed => window.end,
                End::NotSooner => window.end.max(moved),
                End::AfterLength => moved,
            };
        }
        self.round_end().unwrap_or_default().max(acknowledged)
    }

    fn round_end(&mut self) -> Option<Moment> {
        let visit = self.in_flight.back_mut()?;
        let until = visit.window.end + self.guard;
        let until = if visit.keeps_grid { ceil_to_tu(until) } else { until };
        visit.window.end = until - self.guard;
        Some(until)
    }

    /// After a failed switch there is no telling where the radio is.
    pub fn tune_failed(&mut self) {
        self.in_flight.pop_back();
        if let Some(Tuning { freq, width, .. }) = self.tuning.take() {
            self.wide.tune_failed(freq, width);
        }
    }

    /// Takes a reported span, and returns when a beacon must have started to be heard in it.
    pub fn listened(
        &mut self,
        channel: usize,
        freq: Frequency,
        span: Range<Moment>,
    ) -> Range<Moment> {
        self.in_flight.pop_front_if(|visit| visit.channel == channel);
        let goes_on = self.reported.filter(|last| last.freq == freq && last.to == span.start);
        let start = goes_on.map_or(span.start, |last| last.credited);
        let credited = start.max(span.end - self.guard);
        self.reported = Some(Reported { freq, to: span.end, credited });
        start..credited
    }
}
