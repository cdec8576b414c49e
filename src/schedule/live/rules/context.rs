//! What a rule looks at: the dwells that a radio could make next.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use model::{Micros, Moment, Width};

use crate::live::coverage::{Channel, Coverage, Interval};
use crate::live::reception::{CLASSES, unheard_after};
use crate::live::site::{ChannelForecast, Forecast};
use crate::live::tuner::{End, PlannedDwell, Tuner};
use crate::live::wide::{Block, BlockDwell, PARTS, PartUse};

/// On real air a visit is charged at least this. The weights change with every dwell, so free
/// switches would split the gaps into ever smaller ones.
const MIN_VISIT_COST: Micros = Micros(3 * Micros::TU.0);
/// A channel with networks is the primary so many times as often as an empty one. Only the
/// primary's dwells show how well its networks are received, and whether they are gone.
const BUSY_PRIMARY_FACTOR: u64 = 4;

/// The planner's inputs for one radio's next dwell.
pub struct Context<'a> {
    pub intervals: &'a [Interval],
    /// One for each of the radio's channels; of equals, the first is to win.
    pub candidates: Vec<Candidate<'a>>,
    /// When the radio's present dwell ends.
    pub free_at: Moment,
    /// What a visit usually costs beyond the time that it covers: a switch and the guard.
    pub visit_cost: Micros,
    /// The chance that a beacon may be lost at this site.
    pub loss_chance: f64,
    tuner: &'a Tuner,
    min_cost: Micros,
}

/// A channel, and the dwell that would listen to it.
pub struct Candidate<'a> {
    /// Its index in the coverage.
    pub index: usize,
    /// As it will be once all dwells in flight are done.
    pub channel: Cow<'a, Channel>,
    pub forecast: &'a ChannelForecast,
    /// The networks that the dwell would find if it covered every phase here once.
    pub weight: f64,
    /// The earliest beacon that the dwell could hear.
    pub start: Moment,
    /// How much longer the dwell takes than the time that it covers. Zero for staying on.
    pub overhead: Micros,
    /// The index in the coverage of the channel to tune to, and the width.
    tuning: (usize, Width),
    /// The other candidates that the dwell hears, each with the share of its beacons.
    others: [(usize, f64); PARTS - 1],
    /// Another candidate has the very same dwell.
    is_duplicate: bool,
}

/// Tune to a channel, and listen for the beacons that start in a window.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub channel: usize,
    pub width: Width,
    pub window: Range<Moment>,
}

impl<'a> Context<'a> {
    pub fn new(
        radio: usize,
        free_at: Moment,
        tuners: &'a BTreeMap<usize, Tuner>,
        coverage: &'a Coverage,
        forecast: &'a Forecast,
    ) -> Option<Self> {
        let tuner = tuners.get(&radio)?;
        let is_real_air = forecast.channels.iter().any(|channel| channel.receptions.is_some());
        let min_cost = if is_real_air { MIN_VISIT_COST } else { Micros::ZERO };
        let mut context = Self {
            intervals: &coverage.intervals,
            candidates: Vec::with_capacity(tuner.channels.len()),
            free_at,
            visit_cost: (tuner.switch_allowance(false) + tuner.guard).max(min_cost),
            loss_chance: 1.0 - forecast.lossless_chance,
            tuner,
            min_cost,
        };
        // For each channel of the coverage, the index of its candidate.
        let mut positions = vec![None; coverage.channels.len()];
        for &index in &tuner.channels {
            let channel = &coverage.channels[index];
            let (start, overhead) = context.timing(channel, Width::Mhz20);
            positions[index] = Some(context.candidates.len());
            context.candidates.push(Candidate {
                index,
                channel: Cow::Borrowed(channel),
                forecast: &forecast.channels[index],
                weight: 0.0,
                start,
                overhead,
                tuning: (index, Width::Mhz20),
                others: Default::default(),
                is_duplicate: false,
            });
        }
        tuners.values().for_each(|tuner| context.add_in_flight(tuner, coverage, &positions));
        let period = coverage.likeliest_period();
        context.candidates.iter_mut().for_each(|candidate| candidate.weigh(period));
        if tuner.narrow_in_sweep != Some(coverage.began) {
            for blocks in tuner.wide.blocks.chunk_by(|a, b| a.band == b.band) {
                if let Some(uses) =
                    tuner.wide.belief(blocks[0].band).and_then(|belief| belief.uses())
                {
                    blocks.iter().for_each(|block| context.widen(block, uses, &positions));
                }
            }
        }
        Some(context)
    }

    /// The earliest beacon that a dwell with this tuning could hear, and its overhead.
    fn timing(&self, primary: &Channel, width: Width) -> (Moment, Micros) {
        let start = self.tuner.earliest_beacon(primary.freq, width, self.free_at);
        let overhead = start + self.tuner.guard - self.free_at;
        let stays = self.tuner.is_on(primary.freq, width);
        (start, if stays { overhead } else { overhead.max(self.min_cost) })
    }

    fn add_in_flight(&mut self, tuner: &Tuner, coverage: &Coverage, positions: &[Option<usize>]) {
        for &PlannedDwell { channel, width, ref window, .. } in tuner.in_flight() {
            for (_, index, usage) in tuner.audible(channel, coverage.channels[channel].freq, width)
            {
                let Some(position) = positions[index] else { continue };
                let channel = self.candidates[position].channel.to_mut();
                channel.listening.add_part(window.end - window.start, usage, self.intervals);
                if usage.covers {
                    channel.cover(coverage.in_this_sweep(window));
                }
            }
        }
    }

    /// Gives the four candidates of a block wide dwells.
    fn widen(&mut self, block: &Block, uses: [PartUse; PARTS], positions: &[Option<usize>]) {
        let [Some(a), Some(b), Some(c), Some(d)] = block.channels.map(|index| positions[index])
        else {
            return;
        };
        let members = [a, b, c, d];
        let weights = members.map(|member| self.candidates[member].weight);
        let open = members.map(|member| self.open_share(&self.candidates[member]));
        // If all four are heard alike, one dwell stands for the block, whichever is the primary.
        // The channel with the most gaps then decides its length.
        let is_whole = uses.iter().all(|usage| usage.covers);
        let shared_primary = is_whole.then(|| self.next_primary(block, members));
        // After a first dwell, an untested radio has either heard the other channels or never will.
        let is_unvisited = members
            .iter()
            .all(|&member| self.candidates[member].channel.listening.time == Micros::ZERO);
        let most_open = (0..PARTS).max_by(|&a, &b| open[a].total_cmp(&open[b]));
        for (own, &member) in members.iter().enumerate() {
            let primary = shared_primary.unwrap_or(own);
            let timing = self.timing(&self.candidates[members[primary]].channel, Width::Mhz80);
            let candidate = &mut self.candidates[member];
            (candidate.start, candidate.overhead) = timing;
            candidate.tuning = (block.channels[primary], Width::Mhz80);
            candidate.is_duplicate = is_whole && Some(own) != most_open;
            for (part, usage) in uses.iter().enumerate().skip(1) {
                let other = own ^ part;
                let overlap = if open[other] < open[own] { open[other] / open[own] } else { 1.0 };
                let share = if is_unvisited { usage.hoped_share } else { usage.share };
                candidate.weight += share * overlap * weights[other];
                candidate.others[part - 1] = (members[other], share);
            }
        }
    }

    /// The position in a block of the next primary. The channels take turns.
    fn next_primary(&self, block: &Block, members: [usize; PARTS]) -> usize {
        let claim = |&position: &usize| {
            let Candidate { channel, forecast, .. } = &self.candidates[members[position]];
            let factor = if forecast.stats.networks > 0 { BUSY_PRIMARY_FACTOR } else { 1 };
            let waited = (self.free_at - block.last_primary[position]) * factor;
            (
                self.tuner.is_on(channel.freq, Width::Mhz80),
                waited,
                std::cmp::Reverse(members[position]),
            )
        };
        (0..PARTS).max_by_key(claim).unwrap_or(0)
    }

    /// The share of a channel's networks whose phase is in a gap.
    fn open_share(&self, candidate: &Candidate) -> f64 {
        let intervals = self.intervals.iter().zip(&candidate.channel.gaps);
        intervals.map(|(interval, gaps)| interval.share * gaps.share()).sum()
    }

    pub fn dwell(&self, Pick { channel, width, window }: Pick, keeps_grid: bool) -> PlannedDwell {
        let length = window.end - window.start;
        let is_one_period = self.intervals.iter().any(|interval| interval.period() == length);
        let end = if is_one_period { End::AfterLength } else { End::NotSooner };
        PlannedDwell { channel, width, window, end, keeps_grid }
    }

    /// One candidate for each different dwell.
    pub fn distinct(&self) -> impl DoubleEndedIterator<Item = &Candidate<'a>> {
        self.candidates.iter().filter(|candidate| !candidate.is_duplicate)
    }

    /// Those of them on which the sweep still has work.
    pub fn incomplete(&self) -> impl Iterator<Item = &Candidate<'a>> {
        self.distinct().filter(|candidate| candidate.channel.is_incomplete())
    }

    /// The channels that a candidate's dwell hears, each with the share of its beacons.
    pub fn heard_with<'b>(
        &'b self,
        candidate: &'b Candidate<'a>,
    ) -> impl Iterator<Item = (&'b Candidate<'a>, f64)> {
        let others = candidate.others.iter().filter(|(_, share)| *share > 0.0);
        let others = others.map(|&(position, share)| (&self.candidates[position], share));
        std::iter::once((candidate, 1.0)).chain(others)
    }

    /// The earliest beacon that a dwell at 20 MHz on a candidate's channel could hear.
    pub fn narrow_start(&self, candidate: &Candidate) -> Moment {
        self.timing(&candidate.channel, Width::Mhz20).0
    }

    pub fn narrow_pick(&self, candidate: &Candidate, length: Micros) -> Pick {
        let start = self.narrow_start(candidate);
        Pick { channel: candidate.index, width: Width::Mhz20, window: start..start + length }
    }

    /// The dwell for a test of wide listening.
    pub fn test_pick(&self, BlockDwell { primary, width, length, .. }: BlockDwell) -> Option<Pick> {
        let candidate =
            self.candidates.iter().find(|candidate| candidate.channel.freq == primary)?;
        let (start, _) = self.timing(&candidate.channel, width);
        Some(Pick { channel: candidate.index, width, window: start..start + length })
    }
}

impl Candidate<'_> {
    /// Listening that earned no coverage has found some of the networks in the gaps already.
    fn weigh(&mut self, period: Micros) {
        let unheard = match self.channel.listening.uncovered {
            Micros::ZERO => [1.0; CLASSES],
            time => unheard_after(time.0 as f64 / period.0 as f64),
        };
        let found = self.forecast.receptions.map_or(1.0, |classes| classes.revealed_next(unheard));
        self.weight = self.forecast.networks * found / self.channel.radios as f64;
    }

    /// The share of the networks that come up later which is this radio's to find here.
    pub fn share(&self) -> f64 {
        self.forecast.share / self.channel.radios as f64
    }

    /// Whether a dwell there is in flight.
    pub fn is_in_flight(&self) -> bool {
        matches!(self.channel, Cow::Owned(_))
    }

    pub fn pick(&self, length: Micros) -> Pick {
        let (channel, width) = self.tuning;
        Pick { channel, width, window: self.start..self.start + length }
    }
}
