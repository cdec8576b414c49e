//! The planner: takes the radios' reports into the sweep, and gives each radio its next step.

mod deafness;
mod decide;
mod method;
mod report;
#[cfg(test)]
mod tests;
mod wide;

use std::collections::BTreeMap;

use super::coverage::{Coverage, ListeningTime};
use super::rules::budget::Budgets;
use super::rules::hints::Hints;
use super::rules::kernel_scan::KernelScanOrder;
use super::site::{Forecast, Learned, Prior, usual_channel_weight};
use super::sweep::{CompletedSweep, Sweep};
use super::tuner::Tuner;
use super::{KnownNetworks, PlannerError, Settings};
use crate::{ChannelList, IntervalList, Scenario};
use jiff::Timestamp;
use method::ActiveStrategy;
pub use method::{ComputedSchedule, ScheduleRequest};
use model::{Caveat, Frequency, Micros, Moment, Tu};

/// So many intervals may be adopted from the air, whatever is sent.
const MAX_ADOPTED: usize = 4;
/// An adopted interval is no longer than this, or than the longest that was given.
const LONGEST_ADOPTED: Tu = Tu(1000);

/// Plans for any number of radios, each known by an index of the caller's choice.
#[derive(Debug)]
pub struct Planner {
    sweep: Sweep,
    settings: Settings,
    method: ActiveStrategy,
    prior: Prior,
    /// Made afresh for each decision, from the prior, the coverage and the network table.
    forecast: Forecast,
    /// A radio that is away stays here without channels, and with its switch times.
    tuners: BTreeMap<usize, Tuner>,
    kernel_scans: BTreeMap<usize, KernelScanOrder>,
    hints: Hints,
    budgets: Budgets,
}

impl Planner {
    pub fn new(settings: Settings, now: Moment) -> Result<Self, PlannerError> {
        let channels = settings.channels.clone().filter(ChannelList::is_weighted);
        let intervals = settings.intervals.clone().filter(IntervalList::is_weighted);
        let mut prior =
            Prior::new(channels, intervals, settings.learned.clone().unwrap_or_default());
        prior.regions = settings.regions.clone();
        Self::with_prior(prior, settings, now)
    }

    /// A planner that takes the scenario's weights as they are, and knows its radios.
    pub(super) fn for_simulation(
        scenario: &Scenario,
        settings: Settings,
    ) -> Result<Self, PlannerError> {
        let (channels, intervals) = (scenario.channels.clone(), scenario.intervals.clone());
        let (channels, intervals) = (Some(channels), Some(intervals));
        let prior = Prior::new(channels.clone(), intervals.clone(), Learned::default());
        let settings = Settings { channels, intervals, guard: scenario.guard, ..settings };
        let mut planner = Self::with_prior(prior, settings, Moment(0))?;
        let all: Vec<_> = scenario.channels.items().collect();
        for radio in 0..scenario.radios {
            planner.give_channels(radio, &all, Moment(0)).assume(scenario.switch);
        }
        planner.radios_changed();
        planner.compute_schedules();
        Ok(planner)
    }

    fn with_prior(prior: Prior, settings: Settings, now: Moment) -> Result<Self, PlannerError> {
        settings.check()?;
        let mut planner = Self {
            method: ActiveStrategy::new(&settings),
            sweep: Sweep::new(Coverage::new(settings.swept_intervals().into_iter(), now)),
            settings,
            prior,
            forecast: Forecast::default(),
            tuners: BTreeMap::new(),
            kernel_scans: BTreeMap::new(),
            hints: Hints::new(),
            budgets: Budgets::default(),
        };
        planner.radios_changed();
        Ok(planner)
    }

    /// Takes the place of the planner for the same run's earlier settings. A fresh sweep starts,
    /// but the count of sweeps and what was learned of the site and the radios carry over.
    pub fn continue_from(&mut self, earlier: &Self, known: &dyn KnownNetworks, now: Moment) {
        let has_moved = earlier.settings.moving || self.settings.moving;
        self.sweep.continue_from(&earlier.sweep, has_moved, now);
        if !has_moved {
            self.sweep.coverage.copy_listening_time(&earlier.sweep.coverage, now);
        }
        self.prior.continue_from(&earlier.prior, earlier.learned(known), has_moved);
        self.tuners.clone_from(&earlier.tuners);
        for tuner in self.tuners.values_mut() {
            tuner.guard = self.settings.guard;
            tuner.reset(Vec::new(), now);
        }
        self.radios_changed();
    }

    /// Takes on a radio, or a new list of what it can be tuned to. It counts as untuned, and
    /// its steps in flight as void. The coverage is kept.
    pub fn attach(&mut self, radio: usize, channels: &[Frequency], now: Moment) {
        self.kernel_scans.remove(&radio);
        self.give_channels(radio, channels, now);
        self.radios_changed();
    }

    /// The schedule that a paper strategy needs before [`Self::next`] can follow it.
    pub fn schedule_request(&self) -> Option<ScheduleRequest> {
        self.method.request.clone()
    }

    pub fn add_schedule(&mut self, schedule: ComputedSchedule) {
        if self.method.add_schedule(schedule) {
            self.method.assign_channels(&self.settings, &self.tuners, &self.sweep.coverage);
        }
    }

    /// Answers all requests at once, for a caller that holds no lock.
    fn compute_schedules(&mut self) {
        while let Some(request) = self.schedule_request() {
            self.add_schedule(request.compute());
        }
    }

    /// The same as `attach` for a radio that only the kernel can tune.
    pub fn attach_kernel_scan(&mut self, radio: usize, channels: &[Frequency], now: Moment) {
        self.give_channels(radio, &[], now);
        self.kernel_scans.entry(radio).or_default().channels = self.wanted(channels, now);
        self.radios_changed();
    }

    pub fn detach(&mut self, radio: usize, now: Moment) {
        self.attach(radio, &[], now);
    }

    fn give_channels(&mut self, radio: usize, channels: &[Frequency], now: Moment) -> &mut Tuner {
        self.take_back_provisional(radio, now);
        let channels = self.wanted(channels, now);
        let tuner = self.tuners.entry(radio).or_insert_with(|| Tuner::new(self.settings.guard));
        tuner.reset(channels, now);
        tuner
    }

    /// The indices of those that are to be scanned, in the order that breaks ties: the channel
    /// that is most used in the world comes first.
    fn wanted(&mut self, offered: &[Frequency], now: Moment) -> Vec<usize> {
        let mut wanted = offered.to_vec();
        if let Some(list) = &self.settings.channels {
            wanted.retain(|&freq| list.items().any(|listed| listed == freq));
        }
        wanted.sort_unstable();
        wanted.dedup();
        wanted.sort_by(|&a, &b| usual_channel_weight(b).total_cmp(&usual_channel_weight(a)));
        wanted.into_iter().map(|freq| self.sweep.coverage.add_channel(freq, now)).collect()
    }

    fn radios_changed(&mut self) {
        for (index, channel) in self.sweep.coverage.channels.iter_mut().enumerate() {
            channel.radios =
                self.tuners.values().filter(|tuner| tuner.channels.contains(&index)).count();
            channel.has_kernel_scan =
                self.kernel_scans.values().any(|order| order.channels.contains(&index));
        }
        self.prior.weigh_channels(&self.sweep.coverage);
        self.set_forecast(Forecast::lossless(&self.prior, &self.sweep.coverage));
        self.method.assign_channels(&self.settings, &self.tuners, &self.sweep.coverage);
    }

    fn update_forecast(&mut self, known: &dyn KnownNetworks, now: Moment) {
        if self.settings.models_loss_and_drift {
            self.set_forecast(self.make_forecast(known, now));
        }
    }

    fn make_forecast(&self, known: &dyn KnownNetworks, now: Moment) -> Forecast {
        let (prior, coverage) = (&self.prior, &self.sweep.coverage);
        match self.settings {
            Settings { learn: false, .. } => Forecast::unlearned(prior, coverage, known),
            Settings { moving: true, .. } => Forecast::moving(prior, coverage),
            _ => Forecast::learned(prior, coverage, &self.listening_times(now), known),
        }
    }

    /// For each channel with a dwell in flight, its listening time by `now`. The table has
    /// that dwell's networks before the coverage has its time.
    fn listening_times(&self, now: Moment) -> BTreeMap<usize, ListeningTime> {
        let coverage = &self.sweep.coverage;
        let mut listening_times = BTreeMap::new();
        for tuner in self.tuners.values() {
            for dwell in tuner.in_flight() {
                let time = dwell.window.end.min(now) - dwell.window.start;
                let freq = coverage.channels[dwell.channel].freq;
                for (_, index, usage) in tuner.audible(dwell.channel, freq, dwell.width) {
                    let so_far = || coverage.channels[index].listening.clone();
                    let listening = listening_times.entry(index).or_insert_with(so_far);
                    listening.add_part(time, usage, &coverage.intervals);
                }
            }
        }
        listening_times
    }

    fn set_forecast(&mut self, forecast: Forecast) {
        let intervals = self.sweep.coverage.intervals.iter_mut().zip(&forecast.intervals);
        intervals.for_each(|(interval, &share)| interval.share = share);
        self.forecast = forecast;
    }

    /// Takes the time of a switch, and returns when its dwell is now to end.
    pub fn tuned(&mut self, radio: usize, requested: Moment, acknowledged: Moment) -> Moment {
        let tuner = self.tuners.get_mut(&radio);
        tuner.map_or(acknowledged, |tuner| tuner.tuned(requested, acknowledged))
    }

    /// The dwell of a failed switch covers nothing.
    pub fn tune_failed(&mut self, radio: usize) {
        self.tuners.entry(radio).and_modify(Tuner::tune_failed);
    }

    /// Takes the span that a radio really listened for, which is the only source of coverage, and
    /// returns the sweep that it ends. A span that starts where the last ended needs no second guard.
    pub fn listened(
        &mut self,
        radio: usize,
        freq: Frequency,
        from: Moment,
        to: Moment,
    ) -> Option<CompletedSweep> {
        let (index, tuner) = (self.sweep.coverage.find(freq)?, self.tuners.get_mut(&radio)?);
        let (window, width) = (tuner.listened(index, freq, from..to), tuner.width);
        tuner.wide.listened(to - from, to, self.settings.moving);
        self.credit(radio, index, width, &window);
        self.settle_provisional(radio, to);
        self.end_sweep_if_complete(self.sweep.coverage.in_this_sweep(&window).end)
    }

    /// The channels for the kernel to scan next: `count`, unless the radio has fewer.
    pub fn next_kernel_scan(
        &mut self,
        radio: usize,
        count: usize,
        now: Moment,
        known: &dyn KnownNetworks,
    ) -> Vec<Frequency> {
        self.update_forecast(known, now);
        let Some(order) = self.kernel_scans.get_mut(&radio) else { return Vec::new() };
        let is_hinted = |channel| self.hints.is_waiting(channel);
        order.next(&self.sweep.coverage, &self.forecast, is_hinted, count, now)
    }

    /// Takes the channels on which the kernel has listened for `dwell` each, and returns the
    /// sweep that they end.
    pub fn kernel_scanned(
        &mut self,
        channels: &[Frequency],
        dwell: Micros,
        now: Moment,
    ) -> Option<CompletedSweep> {
        let coverage = &mut self.sweep.coverage;
        for &freq in channels {
            let Some(index) = coverage.find(freq) else { continue };
            coverage.channels[index].add_kernel_scan(dwell, now);
            if !self.settings.moving {
                coverage.channels[index].listening.add(dwell, &coverage.intervals);
            }
            self.hints.mark_visited(index, now);
        }
        self.end_sweep_if_complete(now)
    }

    /// A moving sensor completes no sweep: the networks of its first dwells are long gone.
    fn end_sweep_if_complete(&mut self, now: Moment) -> Option<CompletedSweep> {
        (!self.settings.moving).then(|| self.sweep.end_if_complete(now))?
    }

    pub fn sweep(&self) -> &Sweep {
        &self.sweep
    }

    /// Adds a caveat to every sweep that was under way at some time after `since`.
    pub fn add_caveat(&mut self, caveat: &Caveat, since: Moment) {
        self.sweep.add_caveat(caveat, since);
    }

    /// No sweep ends while it is held open, because a radio is about to add its channels.
    pub fn hold_sweep_open(&mut self, is_held_open: bool) {
        self.sweep.is_held_open = is_held_open;
    }

    /// Publishes the sweep that has ended, with the caveats that can only be told at its end.
    pub fn publish_sweep(&mut self, caveats: &[Caveat], time: Timestamp) {
        self.sweep.publish(caveats, time);
    }

    /// While a radio seems deaf, hearing nothing is no evidence that a channel is empty.
    pub fn set_deaf(&mut self, radio: usize, seems_deaf: bool) {
        self.tuners.entry(radio).and_modify(|tuner| tuner.seems_deaf = seems_deaf);
    }

    /// Counts a country that the regulatory domain names.
    pub fn add_country(&mut self, country: [u8; 2]) {
        self.prior.add_country(country, &self.sweep.coverage);
    }

    /// Notes a new network on a scanned channel, and the country that it announces.
    pub fn found(&mut self, freq: Frequency, country: Option<[u8; 2]>) {
        country.inspect(|&country| self.add_country(country));
        if self.settings.moving {
            self.prior.add_recent_find(freq);
        }
    }

    /// Notes a network that the kernel's recent scan results list, so that its channel comes early.
    pub fn expect_network(&mut self, freq: Frequency) {
        self.prior.add_listed(freq);
    }

    pub fn scans(&self, freq: Frequency) -> bool {
        self.sweep.coverage.swept().any(|channel| channel.freq == freq)
    }

    /// Whether sweeps cover an interval, or will from the next on.
    pub fn covers(&self, interval: Tu) -> bool {
        self.sweep.coverage.intervals.iter().any(|covered| covered.tu == interval)
    }

    /// Offers an interval that was met on the air, and tells whether it is newly covered.
    pub fn adopt(&mut self, interval: Tu, now: Moment) -> bool {
        let coverage = &self.sweep.coverage;
        let longest = coverage.longest_period().max(LONGEST_ADOPTED.into());
        let is_adopted = !self.settings.fixed_intervals
            && !self.covers(interval)
            && coverage.intervals.len() < self.method.given_intervals() + MAX_ADOPTED
            && (Micros::TU..=longest).contains(&interval.into());
        if is_adopted {
            self.sweep.coverage.add_interval(interval, now);
            self.set_forecast(Forecast::lossless(&self.prior, &self.sweep.coverage));
        }
        is_adopted
    }

    /// Brings forward a channel on which a network is said to be, and has not been heard.
    pub fn hint(&mut self, freq: Frequency, now: Moment) {
        if let Some(channel) = self.sweep.coverage.find(freq) {
            self.hints.add(channel, now);
        }
    }
}
