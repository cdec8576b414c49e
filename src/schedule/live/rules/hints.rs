//! Channels that a Reduced Neighbor Report has named, and that are to be visited next.
//!
//! Anyone can send such a report, so a channel is brought forward at most three times in half a
//! minute, and after a first burst hints get a fifth of the time at most.

use std::collections::BTreeMap;

use super::{Field, Pick, Ration};
use crate::units::{Micros, Moment};

/// A channel's hints are heeded so often in a spell, because one visit may lose the beacon.
const HEEDS_A_SPELL: u8 = 3;
const SPELL: Micros = Micros::from_secs(30);

#[derive(Clone, Debug)]
pub(crate) struct Hints {
    /// Indices into the coverage, oldest hint first; no index twice.
    waiting: Vec<usize>,
    /// When each channel's latest spell began, and how many of its hints were heeded in it.
    spells: BTreeMap<usize, (Moment, u8)>,
    ration: Ration,
}

impl Hints {
    pub fn new() -> Self {
        let ration = Ration::new(5, Micros::from_secs(2));
        Self { waiting: Vec::new(), spells: BTreeMap::new(), ration }
    }

    pub fn add(&mut self, channel: usize, now: Moment) {
        let has_heeds_left = self.spell(channel, now).1 < HEEDS_A_SPELL;
        if has_heeds_left && !self.names(channel) {
            self.waiting.push(channel);
        }
    }

    pub fn names(&self, channel: usize) -> bool {
        self.waiting.contains(&channel)
    }

    pub fn heeded(&mut self, channel: usize, now: Moment) {
        if self.names(channel) {
            self.waiting.retain(|&other| other != channel);
            let (began, heeds) = self.spell(channel, now);
            self.spells.insert(channel, (began, heeds + 1));
        }
    }

    /// The spell that is under way, or a new one.
    fn spell(&self, channel: usize, now: Moment) -> (Moment, u8) {
        let under_way = self.spells.get(&channel).filter(|(began, _)| now - *began < SPELL);
        under_way.copied().unwrap_or((now, 0))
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
