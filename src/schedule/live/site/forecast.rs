//! The networks to expect on each channel, given the prior and what has been heard.
//!
//! A channel's number of networks is Poisson distributed. Its mean is the prior's share times a
//! factor for the site's size, one for its block of channels, and one for the channel itself. Each
//! factor has a gamma prior, so its estimate is [`factor`]: networks heard over networks expected,
//! both raised by a constant. The shares of the intervals and of the classes of reception are
//! corrected in the same way.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::learned::{Counts, MAX_COUNT};
use super::prior::Prior;
use super::regions::Block;
use crate::live::coverage::{Coverage, ListeningTime};
use crate::live::reception::{ByClass, CLASSES, USUAL_FAINT_SHARE, unheard_after};
use crate::live::{ChannelStats, KnownNetworks, ReceptionPrior};
use model::{Band, Micros};

/// The networks of a typical site, on all channels.
const USUAL_SITE: f64 = 40.0;
/// BSSIDs come in groups that share a radio, so this many count as one piece of evidence.
const GROUP_SIZE: f64 = 2.0;
/// The constants of [`factor`], in networks. The larger, the more evidence it takes to move.
const SITE_PSEUDOCOUNT: f64 = 3.0;
const BLOCK_PSEUDOCOUNT: f64 = 5.0;
const INTERVAL_PSEUDOCOUNT: f64 = 30.0;
const FAINT_PSEUDOCOUNT: f64 = 0.7;
const LOSS_PSEUDOCOUNT: f64 = 1.5;
const CLASS_PSEUDOCOUNT: f64 = 6.0;
/// Whatever is heard, forged or not, each channel and interval keeps this much of its weight.
const MIN_PRIOR_SHARE: f64 = 0.2;
/// The prior's weights count for as much as this many of a moving sensor's finds.
const MOVING_PSEUDOCOUNT: f64 = 20.0;

/// An access point on 6 GHz may send a FILS Discovery frame this often between its beacons.
pub(in crate::live) const FILS_PERIOD: Micros = Micros(20 * Micros::TU.0);
/// The share that is assumed to do so; one that a lower band advertises need not.
const FILS_SHARE: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub(in crate::live) struct Forecast {
    /// One for each channel of the coverage.
    pub channels: Vec<ChannelForecast>,
    /// The share of networks that uses each interval of the coverage.
    pub intervals: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::live) struct ChannelForecast {
    /// Its share of the networks that will come up later. The scanned channels' add up to 1.
    pub share: f64,
    /// The networks that are expected on it, heard or not.
    pub networks: f64,
    /// How many of those are expected to be unheard.
    pub unheard: f64,
    /// The same for the best two classes of reception.
    unheard_well_received: f64,
    /// `None` where no beacon is lost.
    pub receptions: Option<ReceptionPrior>,
    /// The share of its networks that sends FILS Discovery frames.
    pub fils_share: f64,
    pub stats: ChannelStats,
}

/// How many networks are probably on the air and have not been heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unheard {
    pub expected: f64,
    pub low: u32,
    pub high: u32,
    /// The part of `expected` that is in the best two classes of reception.
    pub well_received: f64,
}

impl Forecast {
    /// The prior's weights as they are, on air that loses nothing.
    pub fn lossless(prior: &Prior, coverage: &Coverage) -> Self {
        let weights = coverage.channels.iter().zip(&prior.weights);
        let shares = normalised(weights.map(|(it, &weight)| weight * f64::from(it.is_swept())));
        let forecast = |share| ChannelForecast { share, networks: share, ..Default::default() };
        Self {
            channels: shares.into_iter().map(forecast).collect(),
            intervals: normalised(coverage.intervals.iter().map(|it| prior.interval_weight(it.tu))),
        }
    }

    /// The prior's weights on air with the usual loss.
    pub fn unlearned(prior: &Prior, coverage: &Coverage, known: &dyn KnownNetworks) -> Self {
        let mut forecast = Self::lossless(prior, coverage);
        for (it, channel) in forecast.channels.iter_mut().zip(&coverage.channels) {
            it.networks *= USUAL_SITE;
            it.receptions = Some(ReceptionPrior::of(channel.freq.band()));
            it.fils_share = FILS_SHARE * f64::from(channel.freq.band() == Some(Band::Ghz6));
            it.stats = if channel.is_swept() { known.stats(channel.freq) } else { it.stats };
        }
        forecast
    }

    /// The weights of a moving sensor, which follow its latest finds.
    pub fn moving(prior: &Prior, coverage: &Coverage) -> Self {
        let mut forecast = Self::unlearned(prior, coverage, &());
        let finds = &prior.recent.channels_mhz;
        let total = MOVING_PSEUDOCOUNT + finds.total();
        for (it, channel) in forecast.channels.iter_mut().zip(&coverage.channels) {
            it.share = (MOVING_PSEUDOCOUNT * it.share + finds.get(channel.freq)) / total;
        }
        forecast
    }

    /// The prior, corrected by what an earlier run learned and by what this one has heard.
    /// `in_flight` replaces the listening time of some channels, by their index.
    pub fn learned(
        prior: &Prior,
        coverage: &Coverage,
        in_flight: &BTreeMap<usize, ListeningTime>,
        known: &dyn KnownNetworks,
    ) -> Self {
        let listening_times: Vec<_> = (coverage.channels.iter().enumerate())
            .map(|(index, channel)| in_flight.get(&index).unwrap_or(&channel.listening))
            .collect();
        let mut forecast = Self::unlearned(prior, coverage, known);
        let same_site = forecast.weight_of_stored(prior, known);
        forecast.learn_intervals(prior, coverage, &listening_times, known, same_site);
        let heard: Vec<_> = (forecast.channels.iter().zip(listening_times))
            .map(|(it, listening)| it.heard_by_class(listening, &forecast.intervals))
            .collect();
        forecast.learn_receptions(&heard);
        forecast.learn_channels(prior, coverage, &heard, same_site);
        forecast
    }

    /// From 0 to 1. It falls when the networks that are heard are not those of the earlier run.
    fn weight_of_stored(&self, prior: &Prior, known: &dyn KnownNetworks) -> f64 {
        let all_stats = || self.channels.iter().map(|channel| channel.stats);
        let heard = all_stats().map(|stats| stats.networks).sum::<usize>() as f64;
        let returning = all_stats().map(|stats| stats.returning).sum::<usize>() as f64;
        let is_same = match known.restored() {
            0 => 1.0,
            _ => ((1.0 + 2.0 * returning) / (1.0 + heard)).min(1.0),
        };
        let stored = prior.stored.channels_mhz.total();
        0.9 * is_same * stored / (stored + 2.0)
    }

    fn learn_intervals(
        &mut self,
        prior: &Prior,
        coverage: &Coverage,
        listening_times: &[&ListeningTime],
        known: &dyn KnownNetworks,
        same_site: f64,
    ) {
        let likeliest = coverage.likeliest_period();
        let learned = coverage.intervals.iter().zip(&self.intervals).map(|(interval, &given)| {
            // How many networks would have been heard by now if all used this interval.
            let exposed = self.channels.iter().zip(listening_times).map(|(it, listening)| {
                let covered = |period| listening.intervals(period).min(1.0);
                it.heard() * (covered(interval.period()) / covered(likeliest).max(0.1)).min(1.0)
            });
            let expected = with_stored(given, &prior.stored.intervals_tu, interval.tu, same_site);
            let heard = known.count_with(interval.tu) as f64;
            (INTERVAL_PSEUDOCOUNT * expected + heard)
                / (INTERVAL_PSEUDOCOUNT + exposed.sum::<f64>())
        });
        let learned = normalised(learned);
        self.intervals.iter_mut().zip(learned).for_each(|(given, it)| *given = floored(it, *given));
    }

    /// Compares the receptions of the networks that were heard with those of the usual networks
    /// that would have been heard by now.
    fn learn_receptions(&mut self, heard_by_class: &[ByClass]) {
        // Weak networks are at the edge of the range. A site with no faint signal has few of them.
        let signals =
            self.channels.iter().filter_map(|it| Some((it.heard(), it.stats.faint_share?)));
        let (faint, all) =
            signals.fold((0.0, 0.0), |sum, (n, share)| (sum.0 + n * share, sum.1 + n));
        let edge = factor(FAINT_PSEUDOCOUNT, faint, USUAL_FAINT_SHARE * all).min(1.0);

        let (mut heard, mut expected) = ([0.0; CLASSES], [0.0; CLASSES]);
        for (channel, &heard_by_class) in self.channels.iter().zip(heard_by_class) {
            let Some((usual, met)) = channel.receptions.zip(channel.stats.receptions) else {
                continue;
            };
            let usual = usual.times(heard_by_class);
            for class in 0..CLASSES {
                heard[class] += channel.heard() * met.0[class];
                expected[class] += channel.heard() * usual.0[class];
            }
        }
        // The weakest networks are too rarely heard to judge alone, so the classes with loss also
        // share a factor.
        let lossy = |by_class: ByClass| by_class[1..].iter().sum();
        let loss = edge * factor(LOSS_PSEUDOCOUNT, lossy(heard), edge * lossy(expected));
        let factors = from_fn(|class| {
            let shared = if class == 0 { 1.0 } else { loss };
            shared * factor(CLASS_PSEUDOCOUNT, heard[class], shared * expected[class])
        });
        for channel in &mut self.channels {
            channel.receptions = channel.receptions.map(|usual| usual.times(factors));
        }
    }

    fn learn_channels(
        &mut self,
        prior: &Prior,
        coverage: &Coverage,
        heard_by_class: &[ByClass],
        same_site: f64,
    ) {
        // For now `networks` is the prior's count, and `unheard` the share of it that is unheard.
        let stored = &prior.stored.channels_mhz;
        let mut blocks = [(0.0, 0.0); Block::COUNT];
        for (index, it) in self.channels.iter_mut().enumerate() {
            let channel = &coverage.channels[index];
            let usual = USUAL_SITE * prior.weights[index];
            let count = (1.0 - same_site) * usual + same_site * stored.get(channel.freq);
            let found = it.receptions.map_or(0.0, |it| it.average(heard_by_class[index]));
            (it.networks, it.unheard) = (count * f64::from(channel.is_swept()), 1.0 - found);
            let (heard, expected) = &mut blocks[Block::of(channel.freq) as usize];
            *heard += it.heard();
            *expected += it.networks * found;
        }
        let (heard, expected) = blocks.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let site = factor(SITE_PSEUDOCOUNT, heard, expected);
        let blocks =
            blocks.map(|(heard, expected)| factor(BLOCK_PSEUDOCOUNT, heard, site * expected));

        let channels = self.channels.iter_mut().zip(&coverage.channels);
        for ((it, channel), heard) in channels.zip(heard_by_class) {
            // A usual channel's count varies less, in proportion, than a rare one's.
            let pseudocount = GROUP_SIZE * (0.5 + 25.0 * it.share) * (1.0 + same_site);
            it.networks *= site * blocks[Block::of(channel.freq) as usize];
            it.networks *= factor(pseudocount, it.heard(), it.networks * (1.0 - it.unheard));
            // A network that was heard from a neighbouring channel is rarely alone on its own.
            it.networks = it.networks.max(it.heard() * it.unheard);
            it.unheard *= it.networks;
            let best_two = from_fn(|class| if class < 2 { 1.0 - heard[class] } else { 0.0 });
            it.unheard_well_received =
                it.networks * it.receptions.map_or(0.0, |it| it.average(best_two));
        }
        let shares = normalised(self.channels.iter().map(|it| it.heard() + it.unheard));
        self.channels
            .iter_mut()
            .zip(shares)
            .for_each(|(it, new)| it.share = floored(new, it.share));
    }

    /// A range that holds the truth about nine times in ten at real sites.
    pub fn unheard(&self) -> Unheard {
        let expected: f64 = self.channels.iter().map(|channel| channel.unheard).sum();
        // The square root of a Poisson count has a constant spread, and the estimate's own error
        // comes on top. At real sites, large estimates run high and small ones low. Below one
        // network, both corrections fade out.
        let fade = expected.min(1.0).sqrt();
        let (root, spread) =
            (0.8 * expected.sqrt() + 0.5 * fade, (1.1 + 0.06 * expected).sqrt() * fade);
        let (low, high) = ((root - spread).max(0.0).powi(2), (root + spread).powi(2));
        let well_received = self.channels.iter().map(|it| it.unheard_well_received).sum();
        Unheard { expected, well_received, low: low as u32, high: high.round() as u32 }
    }
}

impl ChannelForecast {
    fn heard(&self) -> f64 {
        (self.stats.networks as f64).min(MAX_COUNT)
    }

    /// The chance of each class to have been heard on this channel by now.
    fn heard_by_class(&self, listening: &ListeningTime, interval_shares: &[f64]) -> ByClass {
        let by_beacons = listening.heard(interval_shares);
        if self.fils_share == 0.0 {
            return by_beacons;
        }
        let by_fils = unheard_after(listening.intervals(FILS_PERIOD)).map(|unheard| 1.0 - unheard);
        from_fn(|class| by_beacons[class] + self.fils_share * (by_fils[class] - by_beacons[class]))
    }
}

/// How many times more networks there are than were expected.
fn factor(pseudocount: f64, heard: f64, expected: f64) -> f64 {
    (pseudocount + heard) / (pseudocount + expected)
}

fn with_stored<T: Copy + Ord>(given: f64, stored: &Counts<T>, item: T, weight: f64) -> f64 {
    match stored.total() {
        0.0 => given,
        total => (1.0 - weight) * given + weight * stored.get(item) / total,
    }
}

fn floored(learned: f64, given: f64) -> f64 {
    (1.0 - MIN_PRIOR_SHARE) * learned + MIN_PRIOR_SHARE * given
}

fn normalised(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut weights: Vec<_> = weights.collect();
    let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter_mut().for_each(|weight| *weight /= sum);
    weights
}
