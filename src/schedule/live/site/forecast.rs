//! The networks to expect on each channel, given the prior and what has been heard.
//!
//! A channel's number of networks is Poisson distributed. Its mean is the prior's share times a
//! factor for the site's size, one for its group of channels, and one for the channel itself. Each
//! factor has a gamma prior, so its estimate is [`factor`]: networks heard over networks expected,
//! both raised by a constant. The shares of the intervals are corrected in the same way.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::learned::{Counts, MAX_COUNT};
use super::prior::Prior;
use super::regions::Group;
use super::unheard::{Outlook, Unheard};
use crate::live::coverage::{Coverage, ListeningTime};
use crate::live::reception::{ByClass, unheard_after};
use crate::live::site_kind::{GROUP_SIZE, KINDS, LOSSLESS, SiteEvidence, receptions_at};
use crate::live::{ChannelStats, KnownNetworks, ReceptionPrior};
use model::{Band, Micros};

/// The networks of a typical site, on all channels.
const USUAL_SITE: f64 = 40.0;
/// The constants of [`factor`], in networks. The larger, the more evidence it takes to move.
const SITE_PSEUDOCOUNT: f64 = 3.0;
const GROUP_PSEUDOCOUNT: f64 = 5.0;
const INTERVAL_PSEUDOCOUNT: f64 = 30.0;
/// Whatever is heard, forged or not, each channel and interval keeps this much of its weight.
const MIN_PRIOR_SHARE: f64 = 0.2;
/// The prior's weights count for as much as this many of a moving sensor's finds.
const MOVING_PSEUDOCOUNT: f64 = 20.0;

/// The kernel's recent results count for half of the forecast once they list so many networks.
const LISTED_PSEUDOCOUNT: f64 = 8.0;
/// A kind of site that is less likely than this is left out of the range of unheard networks.
const NEGLIGIBLE_CHANCE: f64 = 0.005;

/// An access point on 6 GHz may send a FILS Discovery frame this often between its beacons.
pub(in crate::live) const FILS_PERIOD: Micros = Micros(20 * Micros::TU.0);
/// The share that is assumed to do so; one that a lower band advertises need not.
const FILS_SHARE: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub struct Forecast {
    /// One for each channel of the coverage.
    pub channels: Vec<ChannelForecast>,
    /// The share of networks that uses each interval of the coverage.
    pub intervals: Vec<f64>,
    /// The chance that the site loses no beacon.
    pub lossless_chance: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ChannelForecast {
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

/// What the listening so far amounts to, whatever kind of site this is.
struct Progress {
    /// For each channel, the chance of each class of reception to have been heard.
    heard: Vec<ByClass>,
    /// How far the stored counts are believed, from 0 to 1.
    same_site: f64,
    kinds: [f64; KINDS],
}

impl Forecast {
    /// The prior's weights as they are, on air that loses nothing.
    pub fn lossless(prior: &Prior, coverage: &Coverage) -> Self {
        let weights = coverage.channels.iter().zip(&prior.weights);
        let shares =
            normalised(weights.map(|(channel, &weight)| weight * f64::from(channel.is_swept())));
        let forecast = |share| ChannelForecast { share, networks: share, ..Default::default() };
        let intervals =
            coverage.intervals.iter().map(|interval| prior.interval_weight(interval.tu));
        Self {
            channels: shares.into_iter().map(forecast).collect(),
            intervals: normalised(intervals),
            lossless_chance: 0.0,
        }
    }

    /// The prior's weights on air with the usual loss.
    pub fn unlearned(prior: &Prior, coverage: &Coverage, known: &dyn KnownNetworks) -> Self {
        let mut all = Self::lossless(prior, coverage);
        for (forecast, channel) in all.channels.iter_mut().zip(&coverage.channels) {
            forecast.networks *= USUAL_SITE;
            forecast.receptions = Some(ReceptionPrior::of(channel.freq.band()));
            forecast.fils_share = FILS_SHARE * f64::from(channel.freq.band() == Some(Band::Ghz6));
            if channel.is_swept() {
                forecast.stats = known.stats(channel.freq);
            }
        }
        all
    }

    /// The weights of a moving sensor, which follow its latest finds.
    pub fn moving(prior: &Prior, coverage: &Coverage) -> Self {
        let mut all = Self::unlearned(prior, coverage, &());
        let finds = &prior.recent.channels_mhz;
        let total = MOVING_PSEUDOCOUNT + finds.total();
        for (forecast, channel) in all.channels.iter_mut().zip(&coverage.channels) {
            forecast.share =
                (MOVING_PSEUDOCOUNT * forecast.share + finds.get(channel.freq)) / total;
        }
        all
    }

    /// The prior, corrected by what an earlier run learned and by what this one has heard.
    /// `in_flight` replaces the listening time of some channels, by their index.
    pub fn learned(
        prior: &Prior,
        coverage: &Coverage,
        in_flight: &BTreeMap<usize, ListeningTime>,
        known: &dyn KnownNetworks,
    ) -> Self {
        let (mut forecast, progress) = Self::with_progress(prior, coverage, in_flight, known);
        forecast.learn_channels(prior, coverage, &progress, progress.kinds);
        forecast
    }

    /// How many networks are still unheard, from the same inputs.
    pub fn unheard(
        prior: &Prior,
        coverage: &Coverage,
        in_flight: &BTreeMap<usize, ListeningTime>,
        known: &dyn KnownNetworks,
    ) -> Unheard {
        let (start, progress) = Self::with_progress(prior, coverage, in_flight, known);
        let outlook = |kind| {
            let (mut forecast, is_certain) =
                (start.clone(), from_fn(|other| f64::from(other == kind)));
            forecast.learn_channels(prior, coverage, &progress, is_certain);
            let channels = || forecast.channels.iter();
            Outlook {
                chance: progress.kinds[kind],
                unheard: channels().map(|channel| channel.unheard).sum(),
                well_received: channels().map(|channel| channel.unheard_well_received).sum(),
            }
        };
        let likely = (0..KINDS).filter(|&kind| progress.kinds[kind] >= NEGLIGIBLE_CHANCE);
        Unheard::of(&likely.map(outlook).collect::<Vec<_>>())
    }

    /// A forecast in which only the intervals are corrected yet.
    fn with_progress(
        prior: &Prior,
        coverage: &Coverage,
        in_flight: &BTreeMap<usize, ListeningTime>,
        known: &dyn KnownNetworks,
    ) -> (Self, Progress) {
        let listening_times: Vec<_> = (coverage.channels.iter().enumerate())
            .map(|(index, channel)| in_flight.get(&index).unwrap_or(&channel.listening))
            .collect();
        let mut forecast = Self::unlearned(prior, coverage, known);
        let same_site = forecast.weight_of_stored(prior, known);
        forecast.learn_intervals(prior, coverage, &listening_times, known, same_site);
        let heard = (forecast.channels.iter().zip(listening_times))
            .map(|(channel, listening)| channel.heard_by_class(listening, &forecast.intervals))
            .collect();
        let kinds =
            SiteEvidence::chances(forecast.channels.iter().map(|channel| channel.stats.evidence));
        (forecast, Progress { heard, same_site, kinds })
    }

    /// How far to believe the stored counts, from 0 to 1. It falls when the networks that are heard are not those of the earlier run.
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
            let exposed = self.channels.iter().zip(listening_times).map(|(channel, listening)| {
                let covered = |period| listening.intervals(period).min(1.0);
                channel.heard()
                    * (covered(interval.period()) / covered(likeliest).max(0.1)).min(1.0)
            });
            let expected = with_stored(given, &prior.stored.intervals_tu, interval.tu, same_site);
            let heard = known.count_with(interval.tu) as f64;
            (INTERVAL_PSEUDOCOUNT * expected + heard)
                / (INTERVAL_PSEUDOCOUNT + exposed.sum::<f64>())
        });
        let learned = normalised(learned);
        self.intervals
            .iter_mut()
            .zip(learned)
            .for_each(|(given, learned)| *given = floored(learned, *given));
    }

    /// Corrects each channel's count, for a site that is of each kind with these chances.
    fn learn_channels(
        &mut self,
        prior: &Prior,
        coverage: &Coverage,
        &Progress { ref heard, same_site, .. }: &Progress,
        kinds: [f64; KINDS],
    ) {
        self.lossless_chance = kinds[LOSSLESS];
        let [on_2_ghz, elsewhere] = [Band::Ghz2, Band::Ghz5]
            .map(|band| receptions_at(ReceptionPrior::of(Some(band)), kinds));
        let listed_weight = prior.listed.total() / (prior.listed.total() + LISTED_PSEUDOCOUNT);

        // For now `networks` is the prior's count, and `unheard` the share of it that is unheard.
        let mut groups = [(0.0, 0.0); Group::COUNT];
        for (index, forecast) in self.channels.iter_mut().enumerate() {
            let channel = &coverage.channels[index];
            let usual = USUAL_SITE * prior.weights[index];
            let count = mix(usual, prior.stored.channels_mhz.get(channel.freq), same_site);
            let count = mix(count, prior.listed.get(channel.freq), listed_weight);
            let receptions =
                if channel.freq.band() == Some(Band::Ghz2) { on_2_ghz } else { elsewhere };
            let found = receptions.average(heard[index]);
            forecast.receptions = Some(receptions);
            (forecast.networks, forecast.unheard) =
                (count * f64::from(channel.is_swept()), 1.0 - found);
            let (heard, expected) = &mut groups[Group::of(channel.freq) as usize];
            *heard += forecast.heard();
            *expected += forecast.networks * found;
        }
        let (all_heard, expected) = groups.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let site = factor(SITE_PSEUDOCOUNT, all_heard, expected);
        let groups =
            groups.map(|(heard, expected)| factor(GROUP_PSEUDOCOUNT, heard, site * expected));

        let channels = self.channels.iter_mut().zip(&coverage.channels).zip(heard);
        for ((forecast, channel), heard) in channels {
            // A usual channel's count varies less, in proportion, than a rare one's.
            let pseudocount = GROUP_SIZE * (0.5 + 25.0 * forecast.share) * (1.0 + same_site);
            let mut networks = forecast.networks * site * groups[Group::of(channel.freq) as usize];
            networks *= factor(pseudocount, forecast.heard(), networks * (1.0 - forecast.unheard));
            // A network that was heard from a neighbouring channel is rarely alone on its own.
            networks = networks.max(forecast.heard() * forecast.unheard);
            networks = networks.max(prior.listed.get(channel.freq) * f64::from(channel.is_swept()));
            let best_two = from_fn(|class| if class < 2 { 1.0 - heard[class] } else { 0.0 });
            let well_received =
                forecast.receptions.map_or(0.0, |classes| classes.average(best_two));
            forecast.networks = networks;
            forecast.unheard *= networks;
            forecast.unheard_well_received = networks * well_received;
        }
        let shares =
            normalised(self.channels.iter().map(|channel| channel.heard() + channel.unheard));
        for (forecast, share) in self.channels.iter_mut().zip(shares) {
            forecast.share = floored(share, forecast.share);
        }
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
        total => mix(given, stored.get(item) / total, weight),
    }
}

fn floored(learned: f64, given: f64) -> f64 {
    mix(learned, given, MIN_PRIOR_SHARE)
}

fn mix(first: f64, second: f64, weight_of_second: f64) -> f64 {
    (1.0 - weight_of_second) * first + weight_of_second * second
}

fn normalised(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut weights: Vec<_> = weights.collect();
    let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter_mut().for_each(|weight| *weight /= sum);
    weights
}
