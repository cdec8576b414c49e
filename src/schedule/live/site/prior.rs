//! What to expect of a site before any listening.

use super::learned::{Counts, Learned};
use super::regions::{RegionVotes, RegionWeights, usual_interval_weight};
use crate::live::coverage::Coverage;
use crate::live::known::KnownNetworks;
use crate::live::wide::WideRadio;
use crate::{ChannelList, IntervalList, WeightedList};
use model::{Frequency, Micros, Tu};

/// About so many of the latest finds steer a moving sensor.
const RECENT_FINDS: f64 = 50.0;
/// A channel's stored count gives way to this run's once it has had so many looks.
const LOOKS_TO_RELEARN: f64 = 3.0;
/// A shorter stop on a drive leaves the stored counts alone, so that they still describe the usual site.
const STOP_TO_RELEARN: Micros = Micros::from_secs(3_600);

#[derive(Clone, Debug)]
pub struct Prior {
    /// Weights that replace the built-in ones.
    channels: Option<ChannelList>,
    intervals: Option<IntervalList>,
    region: RegionVotes,
    pub regions: RegionWeights,
    /// The networks that the kernel's recent scan results list.
    pub(super) listed: Counts<Frequency>,
    pub(super) stored: Learned,
    /// What a moving sensor has found lately. It is never stored.
    pub(super) recent: Learned,
    has_moved: bool,
    /// The given or built-in weight of each channel of the coverage.
    pub(super) weights: Vec<f64>,
}

impl Prior {
    pub fn new(
        channels: Option<ChannelList>,
        intervals: Option<IntervalList>,
        stored: Learned,
    ) -> Self {
        let (region, regions, listed, recent, weights) = Default::default();
        Self {
            channels,
            intervals,
            region,
            regions,
            listed,
            stored,
            recent,
            has_moved: false,
            weights,
        }
    }

    /// Takes over what the prior of the same run's earlier settings knew.
    pub fn continue_from(&mut self, earlier: &Self, learned: Learned, has_moved: bool) {
        self.has_moved = has_moved || earlier.has_moved;
        (self.region, self.stored) = (earlier.region, learned);
    }

    /// To be called whenever the coverage has gained a channel.
    pub fn weigh_channels(&mut self, coverage: &Coverage) {
        let weight = |freq| match &self.channels {
            Some(list) => given_share(list, freq),
            None => self.region.channel_share(freq, &self.regions),
        };
        self.weights = coverage.channels.iter().map(|channel| weight(channel.freq)).collect();
    }

    /// Counts a country that the regulatory domain or a network's Country element names.
    pub fn add_country(&mut self, country: [u8; 2], coverage: &Coverage) {
        self.region.add(country);
        self.weigh_channels(coverage);
    }

    pub fn add_listed(&mut self, freq: Frequency) {
        if freq.channel().is_some() {
            self.listed.set(freq, self.listed.get(freq) + 1.0);
        }
    }

    pub fn add_recent_find(&mut self, freq: Frequency) {
        self.recent.channels_mhz.add_fading(freq, RECENT_FINDS);
    }

    pub(super) fn interval_weight(&self, interval: Tu) -> f64 {
        let given = self.intervals.as_ref().map(|list| given_share(list, interval));
        given.unwrap_or_else(|| usual_interval_weight(interval))
    }

    pub fn store_wide(&mut self, radio: &WideRadio) {
        self.stored.store_wide(radio);
    }

    pub fn stored(&self) -> &Learned {
        &self.stored
    }

    /// The counts to store. They replace the stored ones rather than add to them, so a network
    /// counts once however often the daemon restarts. Channels that were not scanned keep theirs.
    pub fn learned(&self, coverage: &Coverage, known: &dyn KnownNetworks) -> Learned {
        let mut learned = self.stored.clone();
        let listened: Micros = coverage.swept().map(|channel| channel.listening.time).sum();
        if self.has_moved && listened < STOP_TO_RELEARN {
            return learned;
        }
        let period = coverage.likeliest_period().0 as f64;
        let mut has_seen_all = true;
        for channel in coverage.swept() {
            let count = known.stats(channel.freq).networks as f64;
            let is_relearned = channel.listening.time.0 as f64 >= LOOKS_TO_RELEARN * period;
            let stored = if is_relearned { 0.0 } else { learned.channels_mhz.get(channel.freq) };
            learned.channels_mhz.set(channel.freq, count.max(stored));
            has_seen_all &= is_relearned;
        }
        for interval in &coverage.intervals {
            let count = known.count_with(interval.tu) as f64;
            let stored = if has_seen_all { 0.0 } else { learned.intervals_tu.get(interval.tu) };
            learned.intervals_tu.set(interval.tu, count.max(stored));
        }
        learned
    }
}

/// An item that a list lacks, such as an adopted interval, is as rare as the rarest in it.
fn given_share<T: Copy + Ord>(list: &WeightedList<T>, item: T) -> f64 {
    let weights = || list.iter().map(|(_, weight)| weight);
    let listed = list.iter().find(|&(other, _)| other == item).map(|(_, weight)| weight);
    listed.unwrap_or_else(|| weights().fold(f64::MAX, f64::min)) / weights().sum::<f64>()
}
