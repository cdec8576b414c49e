//! Where networks are expected: given or built-in weights, blended with what has been found.
//!
//! Whatever is found, forged or not, every channel and interval keeps a fifth of its given share.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::schedule::{ChannelList, IntervalList, WeightedList};
use crate::units::{Band, Frequency, Tu};

/// The intervals that are swept unless others are named, with their weights.
pub(super) const USUAL_INTERVALS: [(Tu, f64); 5] =
    [(Tu(100), 90.0), (Tu(102), 4.0), (Tu(200), 3.0), (Tu(300), 2.0), (Tu(1000), 1.0)];

/// The given weights count for as much as this many found networks.
const TRUST_IN_GIVEN: f64 = 20.0;
/// The most of the whole that found networks can move.
const MAX_LEARNED: f64 = 0.8;
/// About so many of the latest finds are remembered.
const MEMORY: f64 = 256.0;
/// No channel teaches more in one sweep, so a flood there cannot wipe out the memory of others.
const FINDS_PER_SWEEP: u32 = 48;

/// What a run has learned about its surroundings, for the next run to start from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Learned {
    version: u32,
    channels_mhz: Tally<Frequency>,
    intervals_tu: Tally<Tu>,
}

impl Learned {
    const VERSION: u32 = 1;
}

impl Default for Learned {
    fn default() -> Self {
        Self { version: Self::VERSION, channels_mhz: Tally::EMPTY, intervals_tu: Tally::EMPTY }
    }
}

/// How many networks were found with each value; older finds count for less.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Tally<T: Ord>(BTreeMap<T, f64>);

impl<T: Copy + Ord> Tally<T> {
    const EMPTY: Self = Self(BTreeMap::new());

    fn add(&mut self, item: T) {
        self.0.retain(|_, count| {
            *count *= 1.0 - 1.0 / MEMORY;
            *count > 0.01
        });
        *self.0.entry(item).or_default() += 1.0;
    }

    /// The share of each item, which add up to 1.
    fn blend(&self, given: &[(T, f64)]) -> Vec<f64> {
        // A stored count may hold anything.
        let count = |item| self.0.get(item).filter(|&&n| n > 0.0).map_or(0.0, |n| n.min(MEMORY));
        let weights: f64 = given.iter().map(|(_, weight)| weight).sum();
        let found: f64 = given.iter().map(|(item, _)| count(item)).sum();
        let trust = TRUST_IN_GIVEN.max(found * (1.0 - MAX_LEARNED) / MAX_LEARNED);
        given
            .iter()
            .map(|(item, w)| (trust * w / weights + count(item)) / (trust + found))
            .collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Prior {
    /// Weights that replace the built-in ones.
    channels: Option<ChannelList>,
    intervals: Option<IntervalList>,
    /// `None` if it is not to learn.
    learned: Option<Learned>,
    finds_this_sweep: BTreeMap<Frequency, u32>,
}

impl Prior {
    pub fn new(
        channels: Option<ChannelList>,
        intervals: Option<IntervalList>,
        learned: Option<Learned>,
    ) -> Self {
        // What a later release has stored may mean something else.
        let known =
            |it: Learned| if it.version == Learned::VERSION { it } else { Learned::default() };
        Self { channels, intervals, learned: learned.map(known), finds_this_sweep: BTreeMap::new() }
    }

    pub fn learned(&self) -> Learned {
        self.learned.clone().unwrap_or_default()
    }

    /// Counts a new network, and its interval if that is swept. Tells whether shares have moved.
    pub fn learn(&mut self, freq: Frequency, interval: Option<Tu>) -> bool {
        let Some(learned) = &mut self.learned else { return false };
        let finds = self.finds_this_sweep.entry(freq).or_default();
        if *finds == FINDS_PER_SWEEP {
            return false;
        }
        *finds += 1;
        learned.channels_mhz.add(freq);
        if let Some(interval) = interval {
            learned.intervals_tu.add(interval);
        }
        true
    }

    pub fn start_sweep(&mut self) {
        self.finds_this_sweep.clear();
    }

    /// The share of networks to expect on each of these channels.
    pub fn channel_shares(&self, channels: impl Iterator<Item = Frequency>) -> Vec<f64> {
        let given = weigh(channels, self.channels.as_ref(), usual_channel_weight);
        self.learned.as_ref().map_or(&Tally::EMPTY, |it| &it.channels_mhz).blend(&given)
    }

    /// The share of networks to expect with each of these intervals.
    pub fn interval_shares(&self, intervals: impl Iterator<Item = Tu>) -> Vec<f64> {
        let given = weigh(intervals, self.intervals.as_ref(), usual_interval_weight);
        self.learned.as_ref().map_or(&Tally::EMPTY, |it| &it.intervals_tu).blend(&given)
    }
}

/// An item that a list lacks, such as an adopted interval, is as rare as the rarest in it.
fn weigh<T: Copy + Ord>(
    items: impl Iterator<Item = T>,
    list: Option<&WeightedList<T>>,
    usual: fn(T) -> f64,
) -> Vec<(T, f64)> {
    let Some(list) = list else { return items.map(|item| (item, usual(item))).collect() };
    let rarest = list.iter().map(|(_, weight)| weight).fold(f64::MAX, f64::min);
    let listed = |item| list.iter().find(|(other, _)| *other == item);
    items.map(|item| listed(item).unwrap_or((item, rarest))).collect()
}

/// An assumption about a town: most networks sit where access points put them by default.
pub(super) fn usual_channel_weight(freq: Frequency) -> f64 {
    match (freq.band(), freq.channel().unwrap_or(0)) {
        (Some(Band::Ghz2), 1 | 6 | 11) => 14.0,
        (Some(Band::Ghz2), _) => 1.0,
        (Some(Band::Ghz5), 36) => 9.0,
        (Some(Band::Ghz5), 44 | 149) => 5.0,
        (Some(Band::Ghz5), 40 | 48 | 157) => 3.0,
        (Some(Band::Ghz5), 52 | 100 | 153 | 161) => 2.0,
        (Some(Band::Ghz5), _) => 0.5,
        // The preferred scanning channels.
        (Some(Band::Ghz6), number) if number % 16 == 5 => 0.5,
        _ => 0.05,
    }
}

fn usual_interval_weight(interval: Tu) -> f64 {
    USUAL_INTERVALS.iter().find(|(usual, _)| *usual == interval).map_or(1.0, |(_, weight)| *weight)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHANNELS: [Frequency; 3] = [Frequency(2412), Frequency(2417), Frequency(5500)];

    fn shares(prior: &Prior) -> Vec<f64> {
        prior.channel_shares(CHANNELS.into_iter())
    }

    #[test]
    fn a_flood_leaves_every_channel_a_fifth_of_its_share() {
        let mut prior = Prior::new(None, None, Some(Learned::default()));
        let before = shares(&prior);
        for _sweep in 0..100 {
            let heeded = (0..1000).filter(|_| prior.learn(CHANNELS[1], None)).count();
            assert_eq!(heeded, FINDS_PER_SWEEP as usize);
            prior.start_sweep();
        }
        let after = shares(&prior);
        assert!(after[1] > 0.8, "{after:?}");
        assert!(before.iter().zip(&after).all(|(was, is)| *is > 0.199 * was), "{after:?}");
    }

    #[test]
    fn what_the_first_release_stored_is_still_read() {
        let stored = r#"{"version":1,"channels_mhz":{"5500":20.0},"intervals_tu":{"100":20.0}}"#;
        let prior = Prior::new(None, None, Some(serde_json::from_str(stored).unwrap()));
        assert!((shares(&prior)[2] - (0.5 + 1.0 / 17.0)).abs() < 1e-9);
        assert_eq!(serde_json::to_string(&prior.learned()).unwrap(), stored);
    }

    #[test]
    fn stored_rubbish_moves_nothing() {
        let untaught = shares(&Prior::new(None, None, None));
        for stored in
            [r#"{"version":2,"channels_mhz":{"5500":20.0}}"#, r#"{"channels_mhz":{"5500":-9.0}}"#]
        {
            let prior = Prior::new(None, None, Some(serde_json::from_str(stored).unwrap()));
            assert_eq!(shares(&prior), untaught);
        }
    }
}
