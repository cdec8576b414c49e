//! Channels that a Reduced Neighbor Report or a Channel Switch Announcement names, to be visited
//! next.
//!
//! Anyone can send such a report, so a channel is brought forward at most three times in half a
//! minute, and after a first burst hints get a fifth of the time at most.

use std::collections::BTreeMap;

use super::budget::TimeBudget;
use super::{Context, Pick};
use model::{Micros, Moment};

/// A channel is brought forward so often in a window, because one visit may lose the beacon.
const MAX_VISITS: u8 = 3;
const WINDOW: Micros = Micros::from_secs(30);

#[derive(Clone, Debug)]
pub(crate) struct Hints {
    /// Indices into the coverage, oldest hint first; no index twice.
    waiting: Vec<usize>,
    /// When each channel's latest window began, and how often it was brought forward in it.
    windows: BTreeMap<usize, (Moment, u8)>,
    budget: TimeBudget,
}

impl Hints {
    pub fn new() -> Self {
        let budget = TimeBudget::new(5, Micros::from_secs(2));
        Self { waiting: Vec::new(), windows: BTreeMap::new(), budget }
    }

    pub fn add(&mut self, channel: usize, now: Moment) {
        let has_visits_left = self.window(channel, now).1 < MAX_VISITS;
        if has_visits_left && !self.is_waiting(channel) {
            self.waiting.push(channel);
        }
    }

    pub fn is_waiting(&self, channel: usize) -> bool {
        self.waiting.contains(&channel)
    }

    pub fn mark_visited(&mut self, channel: usize, now: Moment) {
        if self.is_waiting(channel) {
            self.waiting.retain(|&other| other != channel);
            let (began, visits) = self.window(channel, now);
            self.windows.insert(channel, (began, visits + 1));
        }
    }

    /// The window that is under way, or a new one.
    fn window(&self, channel: usize, now: Moment) -> (Moment, u8) {
        let under_way = self.windows.get(&channel).filter(|(began, _)| now - *began < WINDOW);
        under_way.copied().unwrap_or((now, 0))
    }

    /// One whole `period` on the oldest hint that this radio can follow.
    pub fn pick(&mut self, context: &Context, period: Micros) -> Option<Pick> {
        let reachable = |&channel: &usize| {
            context.candidates.iter().find(|candidate| candidate.index == channel)
        };
        let candidate = self.waiting.iter().find_map(reachable)?;
        let pick =
            self.budget.spend(context.free_at, || Some(context.narrow_pick(candidate, period)))?;
        self.mark_visited(pick.channel, context.free_at);
        Some(pick)
    }
}
