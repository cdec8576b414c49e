//! What the planner tells about itself, and about the site.

use super::Planner;
use crate::Strategy;
use crate::live::site::{Forecast, Learned, Unheard};
use crate::live::tuner::{SwitchTimes, Tuner};
use crate::live::{KnownNetworks, ReceptionPrior};
use crate::paper::{Family, IntervalSet};
use model::{Frequency, Micros, Moment, Tu};

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    /// The strategy that runs; never `auto`.
    pub strategy: Strategy,
    /// Why that one.
    pub reason: String,
    /// Those that sweeps cover, adopted ones included, in rising order. Each has the share of its
    /// phases on all tuned channels that the current sweep has covered.
    pub intervals: Vec<(Tu, f64)>,
    pub gcd: Tu,
    pub family: Family,
    /// From 0 to 1.
    pub sweep_progress: f64,
    /// `None` while no radio earns coverage.
    pub longest_uncovered: Option<Micros>,
    /// In rising order.
    pub channels: Vec<ChannelReport>,
    /// `None` for a moving sensor.
    pub unheard: Option<Unheard>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelReport {
    pub freq: Frequency,
    /// The share of networks that is expected here.
    pub weight: f64,
    /// How much of it the current sweep has covered, from 0 to 1.
    pub coverage: f64,
    /// All the listening there since the start.
    pub listened: Micros,
}

impl Planner {
    pub fn report(&self, now: Moment, known: &dyn KnownNetworks) -> Report {
        let (coverage, moving) = (&self.sweep.coverage, self.settings.moving);
        let progress = |share: f64| if moving { 0.0 } else { share };
        let mut channels: Vec<_> =
            (coverage.channels.iter().zip(self.make_forecast(known, now).channels))
                .filter(|(channel, _)| channel.is_swept())
                .map(|(channel, forecast)| ChannelReport {
                    freq: channel.freq,
                    weight: forecast.share,
                    coverage: progress(coverage.progress(channel)),
                    listened: channel.listening.time,
                })
                .collect();
        channels.sort_by_key(|channel| channel.freq);
        let mut intervals: Vec<_> = (coverage.intervals.iter().enumerate())
            .map(|(index, interval)| {
                let covered = coverage.tuned().map(|channel| 1.0 - channel.gaps[index].share());
                (interval.tu, if interval.is_new { 0.0 } else { progress(mean(covered)) })
            })
            .collect();
        intervals.sort_by_key(|&(interval, _)| interval);
        let set = IntervalSet::new(intervals.iter().map(|&(interval, _)| interval));
        let estimate =
            || Forecast::unheard(&self.prior, coverage, &self.listening_times(now), known);
        Report {
            strategy: self.method.strategy,
            reason: self.method.reason.clone(),
            intervals,
            gcd: set.slot(),
            family: set.family(),
            sweep_progress: mean(channels.iter().map(|channel| channel.coverage)),
            longest_uncovered: coverage.longest_uncovered(now).filter(|_| !moving),
            channels,
            unheard: (!moving).then(estimate),
        }
    }

    /// What the next run should start from.
    pub fn learned(&self, known: &dyn KnownNetworks) -> Learned {
        let mut learned = match self.settings.learn && !self.settings.moving {
            true => self.prior.learned(&self.sweep.coverage, known),
            false => self.prior.stored().clone(),
        };
        self.tuners.values().for_each(|tuner| learned.store_wide(&tuner.wide));
        learned
    }

    /// The receptions to expect of the networks that have been heard on a channel by now.
    pub fn receptions_heard(&self, freq: Frequency) -> ReceptionPrior {
        let (coverage, usual) = (&self.sweep.coverage, ReceptionPrior::of(freq.band()));
        let Some(index) = coverage.find(freq) else { return usual };
        usual.times(coverage.channels[index].listening.heard(&self.forecast.intervals))
    }

    /// What a radio scans, in rising order.
    pub fn channels(&self, radio: usize) -> Vec<Frequency> {
        let tuned = self.tuners.get(&radio).into_iter().flat_map(|tuner| &tuner.channels);
        let all = tuned
            .chain(self.kernel_scans.get(&radio).into_iter().flat_map(|order| &order.channels));
        let mut channels: Vec<_> =
            all.map(|&index| self.sweep.coverage.channels[index].freq).collect();
        channels.sort_unstable();
        channels
    }

    pub fn switch_times(&self, radio: usize) -> SwitchTimes {
        self.tuners.get(&radio).map(Tuner::switch_times).unwrap_or_default()
    }
}

/// 0 if there are none.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count.max(1))
}
