//! Improves a schedule by simulated annealing, so that the solver starts near the optimum and a
//! short time limit still gives more than GREEDY does.

use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::problem::{Problem, Solution, has_passed};

/// More than this finds nothing new on small sets, and only delays the solver.
const MAX_MOVES_PER_SLOT: u64 = 20_000;
/// Temperatures, in units of waste.
const START_TEMPERATURE: f64 = 0.8;
const END_TEMPERATURE: f64 = 0.2;
const MOVES_PER_STAGE: u64 = 256;

/// One channel for each slot: a complete schedule that is no worse than `start`.
pub(super) fn improve(
    problem: Problem,
    start: &Solution,
    moves: u64,
    seed: u64,
    until: Option<Instant>,
) -> Vec<usize> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let horizon = (start.metrics.makespan * 5 / 4).min(problem.full_horizon()) as usize;
    let mut sequence = SlotSequence::new(problem, start, horizon);
    let (mut waste, mut least) = (start.metrics.waste as i64, start.metrics.waste as i64);
    let mut best = sequence.channels.clone();

    let stages = moves.min(MAX_MOVES_PER_SLOT * horizon as u64) / MOVES_PER_STAGE;
    for stage in (0..stages).take_while(|_| !has_passed(until)) {
        let temperature = START_TEMPERATURE
            * (END_TEMPERATURE / START_TEMPERATURE).powf(stage as f64 / stages as f64);
        for _ in 0..MOVES_PER_STAGE {
            let tolerated = (-temperature * random.random::<f64>().ln()) as i64;
            waste += sequence.try_move(&mut random, tolerated);
            if waste < least && sequence.missed == 0 {
                least = waste;
                best.clone_from(&sequence.channels);
            }
        }
        if least <= start.least_waste as i64 {
            break;
        }
    }
    best
}

/// A channel for each slot, with the slot in which each configuration is discovered.
struct SlotSequence {
    channels: Vec<usize>,
    channel_count: usize,
    /// For each interval, its period and, by offset and channel, the beacons that pass before the
    /// discovery. A configuration that the sequence misses counts as heard after its end.
    intervals: Vec<(usize, Vec<u32>)>,
    missed: usize,
}

impl SlotSequence {
    fn new(problem: Problem, start: &Solution, horizon: usize) -> Self {
        let channel_count = problem.channels;
        let mut channels: Vec<usize> = (0..horizon).map(|slot| slot % channel_count).collect();
        for (channel, slots) in start.schedule.visits() {
            channels[slots.start as usize..slots.end as usize].fill(channel);
        }
        let passed_by_offset = |period: usize| {
            let mut passed = vec![0; period * channel_count];
            for (slot, channel) in channels.iter().enumerate().rev() {
                passed[slot % period * channel_count + channel] = (slot / period) as u32;
            }
            (period, passed)
        };
        let periods = problem.intervals.periods().iter();
        let intervals = periods.map(|&period| passed_by_offset(period as usize)).collect();
        Self { channels, channel_count, intervals, missed: 0 }
    }

    /// Gives a slot another channel, or swaps two slots that share an offset of some interval.
    /// Undoes it if it adds more waste than is tolerated, and returns the waste added.
    fn try_move(&mut self, random: &mut Pcg64Mcg, tolerated: i64) -> i64 {
        let slot = random.random_range(0..self.channels.len());
        let interval = self.intervals.get(random.random_range(0..=self.intervals.len()));
        let partner =
            interval.map(|(period, _)| slot + period * random.random_range(1..=self.channel_count));
        let old = self.channels[slot];
        let partner = partner.filter(|&partner| partner < self.channels.len());
        let new = match partner {
            Some(partner) => self.channels[partner],
            None => random.random_range(0..self.channel_count),
        };
        if new == old {
            return 0;
        }
        let mut assign = |first, second| {
            self.assign(slot, first) + partner.map_or(0, |partner| self.assign(partner, second))
        };
        let added = assign(new, old);
        if added > tolerated { added + assign(old, new) } else { added }
    }

    /// Returns the waste added.
    fn assign(&mut self, slot: usize, new: usize) -> i64 {
        let old = std::mem::replace(&mut self.channels[slot], new);
        let mut added = 0;
        for (period, passed) in &mut self.intervals {
            let (beacon, offset) = ((slot / *period) as u32, slot % *period);
            let never = (self.channels.len() / *period) as u32 + 2;
            let passed = &mut passed[offset * self.channel_count..];
            if passed[old] == beacon {
                let mut later = self.channels[slot..].iter().step_by(*period);
                let wait = later.position(|&channel| channel == old);
                passed[old] = wait.map_or(never, |wait| beacon + wait as u32);
                self.missed += usize::from(wait.is_none());
                added += i64::from(passed[old] - beacon);
            }
            if passed[new] > beacon {
                self.missed -= usize::from(passed[new] == never);
                added -= i64::from(passed[new] - beacon);
                passed[new] = beacon;
            }
        }
        added
    }
}
