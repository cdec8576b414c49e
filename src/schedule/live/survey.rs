//! The order of channels for a radio that only the kernel can tune.
//!
//! The kernel does not say when it listened, so no phase counts as covered. What is left to
//! promise is the round, in which every channel is visited.

use std::collections::BTreeMap;

use super::coverage::{Coverage, SweepDone};
use crate::units::{Frequency, Moment};

#[derive(Clone, Debug)]
pub(super) struct Survey {
    /// By index into the coverage.
    stops: BTreeMap<usize, Stop>,
    began: Moment,
}

#[derive(Clone, Copy, Debug)]
struct Stop {
    last_visit: Option<Moment>,
    in_this_round: bool,
}

impl Survey {
    pub fn new(now: Moment) -> Self {
        Self { stops: BTreeMap::new(), began: now }
    }

    /// Keeps the round so far on the channels that stay.
    pub fn set_channels(&mut self, channels: &[usize]) {
        self.stops.retain(|channel, _| channels.contains(channel));
        for &channel in channels {
            self.stops.entry(channel).or_insert(Stop { last_visit: None, in_this_round: false });
        }
    }

    pub fn channels(&self) -> impl Iterator<Item = usize> {
        self.stops.keys().copied()
    }

    pub fn has_visited(&self, channel: usize) -> bool {
        self.stops.get(&channel).is_some_and(|stop| stop.in_this_round)
    }

    /// Up to `count` channels: hinted ones, then those never visited by weight, then the others
    /// by weight times age squared. Half of them, at least, bring the round nearer to its end.
    pub fn next(
        &self,
        coverage: &Coverage,
        is_hinted: impl Fn(usize) -> bool,
        count: usize,
        now: Moment,
    ) -> Vec<Frequency> {
        let urgency = |&(&channel, stop): &(&usize, &Stop)| {
            let age = stop.last_visit.map_or(1.0, |last| (now - last).as_secs_f64());
            let rank = (is_hinted(channel), stop.last_visit.is_none());
            (rank, coverage.channels[channel].share * age * age)
        };
        let mut stops: Vec<_> = self.stops.iter().collect();
        stops.sort_by(|a, b| {
            let (a, b) = (urgency(a), urgency(b));
            b.0.cmp(&a.0).then(b.1.total_cmp(&a.1))
        });
        let owed = stops.iter().filter(|(_, stop)| !stop.in_this_round).count();
        let mut repeats = count - count.div_ceil(2).min(owed);
        stops.retain(|(_, stop)| {
            let is_allowed = !stop.in_this_round || repeats > 0;
            repeats -= usize::from(stop.in_this_round && is_allowed);
            is_allowed
        });
        stops.iter().take(count).map(|&(&channel, _)| coverage.channels[channel].freq).collect()
    }

    pub fn visited(
        &mut self,
        coverage: &Coverage,
        visited: impl Iterator<Item = usize>,
        now: Moment,
    ) -> Option<SweepDone> {
        for channel in visited {
            let stop = self.stops.entry(channel);
            stop.and_modify(|stop| *stop = Stop { last_visit: Some(now), in_this_round: true });
        }
        if self.stops.is_empty() || self.stops.values().any(|stop| !stop.in_this_round) {
            return None;
        }
        self.stops.values_mut().for_each(|stop| stop.in_this_round = false);
        let mut channels: Vec<_> = self.channels().map(|it| coverage.channels[it].freq).collect();
        channels.sort_unstable();
        let duration = now - std::mem::replace(&mut self.began, now);
        Some(SweepDone { duration, channels, intervals: Vec::new() })
    }
}
