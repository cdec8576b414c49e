//! What the planner can say about itself.

use super::Planner;
use crate::schedule::Strategy;
use crate::schedule::paper::{Family, IntervalSet};
use crate::units::{Frequency, Micros, Moment, Tu};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Report {
    /// The strategy that runs; never `auto`.
    pub strategy: Strategy,
    /// Why that one.
    pub reason: String,
    /// Those that sweeps cover, adopted ones included, in rising order.
    pub intervals: Vec<Tu>,
    pub gcd: Tu,
    pub family: Family,
    /// From 0 to 1.
    pub sweep_progress: f64,
    /// `None` while no radio earns coverage.
    pub longest_uncovered: Option<Micros>,
    /// In rising order.
    pub channels: Vec<ChannelReport>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ChannelReport {
    pub freq: Frequency,
    /// The share of networks that is expected here.
    pub weight: f64,
    /// How much of it the current sweep has covered, from 0 to 1.
    pub coverage: f64,
}

impl Planner {
    pub fn report(&self, now: Moment) -> Report {
        let channels: Vec<_> =
            self.scanned().into_iter().map(|it| self.channel_report(it)).collect();
        let covered: f64 = channels.iter().map(|channel| channel.coverage).sum();
        let mut intervals: Vec<_> = self.coverage.intervals.iter().map(|it| it.tu).collect();
        intervals.sort_unstable();
        let set = IntervalSet::new(intervals.iter().copied());
        Report {
            strategy: self.method.strategy,
            reason: self.method.reason.clone(),
            intervals,
            gcd: set.slot(),
            family: set.family(),
            sweep_progress: if channels.is_empty() { 0.0 } else { covered / channels.len() as f64 },
            longest_uncovered: self.coverage.longest_uncovered(now),
            channels,
        }
    }

    fn channel_report(&self, index: usize) -> ChannelReport {
        let channel = &self.coverage.channels[index];
        let coverage = match channel.radios {
            0 => f64::from(self.surveys.values().any(|survey| survey.has_visited(index))),
            _ => self.coverage.progress(channel),
        };
        ChannelReport { freq: channel.freq, weight: channel.share, coverage }
    }
}
