//! For tests: the paper's definitions written out naively, and seeded random cases.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{IntervalSet, SlotMetrics, SlotSchedule, schedule};
use crate::Strategy;
use model::Tu;

/// A channel or nothing, for each slot.
pub(super) type SlotSequence = Vec<Option<usize>>;
/// A channel, a period and an offset.
type Configuration = (usize, u32, u32);

/// Put into every assertion's message, so that a failure names its seed.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub seed: u64,
    pub intervals: IntervalSet,
    pub channels: usize,
}

pub(super) fn cases(
    count: u64,
    channels: RangeInclusive<usize>,
    draw: fn(&mut Pcg64Mcg) -> Vec<u16>,
) -> impl Iterator<Item = Case> {
    (0..count).map(move |seed| {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        Case { seed, ..Case::new(&draw(&mut random), random.random_range(channels.clone())) }
    })
}

pub(super) fn any_set(random: &mut Pcg64Mcg) -> Vec<u16> {
    (0..random.random_range(1..=5)).map(|_| random.random_range(1..=14)).collect()
}

pub(super) fn f2_set(random: &mut Pcg64Mcg) -> Vec<u16> {
    let longest = *[6, 12, 18, 20, 24, 30, 36].choose(random).unwrap();
    (1..longest).filter(|n| longest % n == 0 && random.random()).chain([longest]).collect()
}

pub(super) fn f3_set(random: &mut Pcg64Mcg) -> Vec<u16> {
    let mut interval = 1;
    let next = |_| {
        interval *= random.random_range(1..=3);
        interval
    };
    (0..4).map(next).collect()
}

pub(super) fn sequence(schedule: &SlotSchedule) -> SlotSequence {
    let runs = schedule.runs().iter();
    runs.flat_map(|run| vec![run.channel.map(usize::from); run.slots as usize]).collect()
}

impl Case {
    pub fn new(intervals: &[u16], channels: usize) -> Self {
        Self { seed: 0, intervals: IntervalSet::new(intervals.iter().copied().map(Tu)), channels }
    }

    pub fn schedule(&self, strategy: Strategy) -> SlotSchedule {
        let (intervals, channels) = (&self.intervals, self.channels);
        // With time to spare, so that GENOPT finds the optimum on a slow machine too.
        schedule(strategy, intervals, channels, self.seed, Duration::from_secs(5)).unwrap()
    }

    pub fn metrics(&self, strategy: Strategy) -> SlotMetrics {
        SlotMetrics::of_complete(&self.schedule(strategy), &self.intervals, self.channels)
    }

    fn configurations(&self) -> Vec<Configuration> {
        let offsets = self.intervals.periods().iter().flat_map(|&b| (0..b).map(move |d| (b, d)));
        offsets.flat_map(|(b, d)| (0..self.channels).map(move |c| (c, b, d))).collect()
    }

    fn sending(&self, channel: usize, slot: usize) -> impl Iterator<Item = Configuration> {
        self.intervals.periods().iter().map(move |&b| (channel, b, slot as u32 % b))
    }

    fn weight(&self, period: u32) -> f64 {
        1.0 / (period as usize * self.intervals.periods().len() * self.channels) as f64
    }

    /// Counted from 1. `None` if the sequence is not complete.
    pub fn discovery_times(
        &self,
        sequence: &SlotSequence,
    ) -> Option<BTreeMap<Configuration, usize>> {
        let time = |(channel, period, offset): Configuration| {
            let mut beacons = (offset as usize..sequence.len()).step_by(period as usize);
            Some((
                (channel, period, offset),
                beacons.find(|&slot| sequence[slot] == Some(channel))? + 1,
            ))
        };
        self.configurations().into_iter().map(time).collect()
    }

    pub fn emdt(&self, sequence: &SlotSequence) -> Option<f64> {
        let times = self.discovery_times(sequence)?;
        Some(times.iter().map(|(&(_, period, _), &time)| time as f64 * self.weight(period)).sum())
    }

    /// Each interval b is completely discovered within b|C| slots.
    pub fn is_recursive(&self, sequence: &SlotSequence) -> bool {
        self.discovery_times(sequence).is_some_and(|times| {
            times.iter().all(|(&(_, period, _), &time)| time <= period as usize * self.channels)
        })
    }

    /// For each slot of the sequence, the channels that would have gained the most there.
    pub fn greedy_choices(&self, sequence: &SlotSequence) -> Vec<Vec<usize>> {
        let mut heard = BTreeSet::new();
        let choices = sequence.iter().enumerate().map(|(slot, scanned)| {
            let best = self.best_channels(&heard, slot);
            heard.extend(scanned.iter().flat_map(|&channel| self.sending(channel, slot)));
            best
        });
        choices.collect()
    }

    fn gain(&self, heard: &BTreeSet<Configuration>, channel: usize, slot: usize) -> usize {
        self.sending(channel, slot).filter(|sender| !heard.contains(sender)).count()
    }

    fn best_channels(&self, heard: &BTreeSet<Configuration>, slot: usize) -> Vec<usize> {
        let most = (0..self.channels).map(|c| self.gain(heard, c, slot)).max().unwrap();
        (0..self.channels).filter(|&c| most > 0 && self.gain(heard, c, slot) == most).collect()
    }

    pub fn chan_train(&self) -> SlotSequence {
        let (mut sequence, mut heard) = (SlotSequence::new(), BTreeSet::new());
        while heard.len() < self.configurations().len() {
            let train = |channel| {
                let (mut heard, mut length) = (heard.clone(), 0);
                let first = self.gain(&heard, channel, sequence.len());
                while self.gain(&heard, channel, sequence.len() + length) >= first {
                    heard.extend(self.sending(channel, sequence.len() + length));
                    length += 1;
                }
                let behind = sequence.iter().rev().take_while(|&&on| on == Some(channel)).count();
                (behind + length, channel, length, heard)
            };
            let trains = self.best_channels(&heard, sequence.len()).into_iter().rev().map(train);
            match trains.max_by_key(|train| train.0) {
                Some((_, channel, length, after)) => {
                    sequence.extend(vec![Some(channel); length]);
                    heard = after;
                }
                None => sequence.push(None),
            }
        }
        sequence
    }

    /// The least EMDT of all schedules that end within `horizon` slots, if it is `at_most` or less.
    /// A schedule is given up only when hearing every next beacon could not bring it that low.
    pub fn exhaustive_optimum(&self, horizon: u64, at_most: f64) -> Option<f64> {
        let all = self.configurations();
        let unheard = |state: u64| (0..).zip(&all).filter(move |(bit, _)| state >> bit & 1 == 1);
        let mut costs = HashMap::from([((1u64 << all.len()) - 1, 0.0)]);
        for slot in 0..horizon as u32 {
            let mut next = HashMap::new();
            for (&state, &cost) in &costs {
                for scanned in 0..self.channels {
                    let (mut after, mut cost, mut to_come) = (state, cost, 0.0);
                    for (bit, &(channel, period, offset)) in unheard(state) {
                        if (channel, offset) == (scanned, slot % period) {
                            after ^= 1 << bit;
                            cost += f64::from(slot + 1) * self.weight(period);
                        } else {
                            let beacon = (slot + 1..).find(|t| t % period == offset).unwrap();
                            to_come += f64::from(beacon + 1) * self.weight(period);
                        }
                    }
                    if cost + to_come <= at_most + 1e-9 {
                        let least = next.entry(after).or_insert(cost);
                        *least = cost.min(*least);
                    }
                }
            }
            costs = next;
        }
        costs.get(&0).copied()
    }
}

#[track_caller]
pub(super) fn assert_close(actual: f64, expected: f64, case: &Case) {
    assert!((actual - expected).abs() < 5e-5, "{actual} is not {expected} in {case:?}");
}
