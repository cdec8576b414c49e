//! Which phases of each interval have been listened to on each channel, and when.
//!
//! Only spans that a radio reports count. A sweep is complete when no gap is left on any channel
//! that a radio scans, and the next one starts at that moment.

mod ages;
mod gaps;

use std::ops::Range;

pub(crate) use ages::Ages;
pub(crate) use gaps::Gaps;

use crate::units::{Frequency, Micros, Moment, Tu};

/// What a complete sweep covered.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SweepDone {
    pub duration: Micros,
    pub channels: Vec<Frequency>,
    /// None after a round of the kernel's scan, which promises no phase.
    pub intervals: Vec<Tu>,
}

#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub tu: Tu,
    /// The share of networks that is expected to use it.
    pub share: f64,
    /// It came after the current sweep began, which therefore does not wait for it.
    is_new: bool,
}

impl Interval {
    pub fn period(&self) -> Micros {
        self.tu.into()
    }

    /// The share of a channel's networks that one microsecond of new phases finds.
    pub fn rate(&self) -> f64 {
        self.share / self.period().0 as f64
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub freq: Frequency,
    /// The share of networks that is expected here.
    pub share: f64,
    /// How many radios can be tuned to it. Sweeps leave out a channel that has none.
    pub radios: usize,
    /// One for each interval.
    pub gaps: Vec<Gaps>,
    /// One for each interval.
    pub ages: Vec<Ages>,
    /// When a radio first had it.
    since: Moment,
}

impl Channel {
    /// Whether the current sweep still has work here.
    pub fn is_open(&self) -> bool {
        self.gaps.iter().any(|gaps| !gaps.is_empty())
    }

    /// Notes that the beacons which start in `window` have a listener.
    pub fn cover(&mut self, window: Range<Moment>) {
        self.gaps.iter_mut().for_each(|gaps| gaps.close(window.clone(), drop));
        self.ages.iter_mut().for_each(|ages| ages.renew(window.clone()));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub intervals: Vec<Interval>,
    /// Never shrinks, so an index names a channel for good.
    pub channels: Vec<Channel>,
    /// How many sweeps are complete.
    pub sweeps: u64,
    /// The radio time that has gone into the current sweep.
    pub spent: Micros,
    /// The current sweep counts the beacons from here on.
    began: Moment,
}

impl Coverage {
    pub fn new(intervals: impl Iterator<Item = Tu>, now: Moment) -> Self {
        let intervals = intervals.map(|tu| Interval { tu, share: 0.0, is_new: false }).collect();
        Self { intervals, channels: Vec::new(), sweeps: 0, spent: Micros::ZERO, began: now }
    }

    pub fn find(&self, freq: Frequency) -> Option<usize> {
        self.channels.iter().position(|channel| channel.freq == freq)
    }

    /// The index of a channel, which starts wholly uncovered if it is new.
    pub fn add_channel(&mut self, freq: Frequency, now: Moment) -> usize {
        if self.channels.is_empty() {
            self.began = now;
        }
        self.find(freq).unwrap_or_else(|| {
            let gaps = self.fresh_gaps();
            let ages = self.intervals.iter().map(|it| Ages::new(it.period(), now)).collect();
            self.channels.push(Channel { freq, share: 0.0, radios: 0, gaps, ages, since: now });
            self.channels.len() - 1
        })
    }

    /// Adds an interval to the sweeps after this one, so that no sweep's end ever recedes.
    pub fn add_interval(&mut self, tu: Tu, now: Moment) {
        self.intervals.push(Interval { tu, share: 0.0, is_new: true });
        for channel in &mut self.channels {
            channel.gaps.push(Gaps::none(tu.into()));
            channel.ages.push(Ages::new(tu.into(), now));
        }
    }

    fn fresh_gaps(&self) -> Vec<Gaps> {
        let fresh = |it: &Interval| if it.is_new { Gaps::none } else { Gaps::all }(it.period());
        self.intervals.iter().map(fresh).collect()
    }

    /// The channels that sweeps cover.
    pub fn swept(&self) -> impl Iterator<Item = &Channel> + Clone {
        self.channels.iter().filter(|channel| channel.radios > 0)
    }

    pub fn longest_period(&self) -> Micros {
        self.intervals.iter().map(Interval::period).max().unwrap_or_default()
    }

    /// The interval that most networks are expected to use.
    pub fn likeliest_period(&self) -> Micros {
        let likeliest = self.intervals.iter().max_by(|a, b| a.share.total_cmp(&b.share));
        likeliest.map(Interval::period).unwrap_or_default()
    }

    /// A dwell that straddles the end of a sweep counts for the next one only from there.
    pub fn in_this_sweep(&self, window: &Range<Moment>) -> Range<Moment> {
        window.start.max(self.began)..window.end.max(self.began)
    }

    /// Credits a channel with the beacons that started in `window`.
    pub fn credit(&mut self, channel: usize, window: Range<Moment>) -> Option<SweepDone> {
        let window = self.in_this_sweep(&window);
        self.channels[channel].cover(window.clone());
        let is_complete = self.channels[channel].radios > 0 && !self.swept().any(Channel::is_open);
        is_complete.then(|| self.end_sweep(window.end))
    }

    fn end_sweep(&mut self, now: Moment) -> SweepDone {
        let promised = self.intervals.iter().filter(|interval| !interval.is_new);
        let mut done = SweepDone {
            duration: now - self.began,
            channels: self.swept().map(|channel| channel.freq).collect(),
            intervals: promised.map(|interval| interval.tu).collect(),
        };
        done.channels.sort_unstable();
        done.intervals.sort_unstable();

        self.intervals.iter_mut().for_each(|interval| interval.is_new = false);
        let fresh = self.fresh_gaps();
        self.channels.iter_mut().for_each(|channel| channel.gaps.clone_from(&fresh));
        (self.sweeps, self.spent, self.began) = (self.sweeps + 1, Micros::ZERO, now);
        done
    }

    /// How much of a channel the current sweep has covered, from 0 to 1. Each interval counts by
    /// its length, so that the figure follows the work and not the likelihood.
    pub fn progress(&self, channel: &Channel) -> f64 {
        let promised = self.intervals.iter().zip(&channel.gaps).filter(|(it, _)| !it.is_new);
        let (open, all) = promised.fold((0.0, 0.0), |(open, all), (interval, gaps)| {
            let length = f64::from(interval.tu.0);
            (open + gaps.share() * length, all + length)
        });
        1.0 - open / all
    }

    /// The longest that any phase on a swept channel has now gone without a listener.
    pub fn longest_uncovered(&self, now: Moment) -> Option<Micros> {
        let oldest = self
            .swept()
            .flat_map(|channel| channel.ages.iter().map(|ages| ages.oldest().max(channel.since)));
        oldest.min().map(|oldest| now - oldest)
    }
}

/// Cuts a span of time, no longer than `period`, into the phases that it holds of each lap.
fn laps(span: Range<u64>, period: u64) -> impl Iterator<Item = (u64, Range<u64>)> {
    let (lap, start) = (span.start / period, span.start % period);
    let end = start + span.end.saturating_sub(span.start);
    let parts = [(lap, start..end.min(period)), (lap + 1, 0..end.saturating_sub(period))];
    parts.into_iter().filter(|(_, phases)| !phases.is_empty())
}
