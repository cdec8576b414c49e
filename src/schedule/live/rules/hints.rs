//! Channels that a Reduced Neighbor Report has named, and that are to be visited next.
//!
//! Anyone can send such a report, so a channel is brought forward at most twice a minute, and
//! after a first burst hints get a fifth of the time at most.

use std::collections::BTreeMap;

use super::{Field, Pick, Ration};
use crate::units::{Micros, Moment};

const COOL_OFF: Micros = Micros::from_secs(30);

#[derive(Clone, Debug)]
pub(crate) struct Hints {
    /// Indices into the coverage, oldest hint first; no index twice.
    waiting: Vec<usize>,
    last_heeded: BTreeMap<usize, Moment>,
    ration: Ration,
}

impl Hints {
    pub fn new() -> Self {
        let ration = Ration::new(5, Micros::from_secs(2));
        Self { waiting: Vec::new(), last_heeded: BTreeMap::new(), ration }
    }

    pub fn add(&mut self, channel: usize, now: Moment) {
        let is_fresh = self.last_heeded.get(&channel).is_some_and(|&last| now - last < COOL_OFF);
        if !is_fresh && !self.names(channel) {
            self.waiting.push(channel);
        }
    }

    pub fn names(&self, channel: usize) -> bool {
        self.waiting.contains(&channel)
    }

    pub fn heeded(&mut self, channel: usize, now: Moment) {
        if self.names(channel) {
            self.waiting.retain(|&other| other != channel);
            self.last_heeded.insert(channel, now);
        }
    }

    /// One whole `period` on the oldest hint that this radio can follow.
    pub fn pick(&mut self, field: &Field, period: Micros) -> Option<Pick> {
        let reachable = |&channel: &usize| field.prospects.iter().find(|it| it.index == channel);
        let prospect = self.waiting.iter().find_map(reachable)?;
        let pick = self.ration.allows(field.free_at).then(|| prospect.pick(period))?;
        self.ration.charge(field.free_at, &pick);
        self.heeded(pick.channel, field.free_at);
        Some(pick)
    }
}
