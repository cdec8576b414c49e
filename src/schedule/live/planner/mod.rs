//! The planner's face to the scan: radios and what they hear go in, steps come out.

mod decide;
mod method;
mod report;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::coverage::{Coverage, SweepDone};
use super::prior::{Learned, Prior, USUAL_INTERVALS};
use super::rules::Ration;
use super::rules::appointments::Appointments;
use super::rules::hints::Hints;
use super::survey::Survey;
use super::tuner::{SwitchTimes, Tuner};
use super::{PlannerError, Settings, contest, on_grid};
use crate::schedule::{ChannelList, IntervalList, Scenario, Strategy};
use crate::units::{Bssid, Frequency, Micros, Moment, Tu};
use method::Method;

/// So many intervals may be adopted from the air, whatever is sent.
const MAX_ADOPTED: usize = 4;
/// An adopted interval is no longer than this, or than the longest that was given.
const LONGEST_ADOPTED: Tu = Tu(1000);

/// What a radio is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Change to `freq` at `at`, and listen.
    Switch { freq: Frequency, at: Moment, until: Moment },
    /// Listen on `freq`, where it is.
    Stay { freq: Frequency, until: Moment },
    /// Do nothing, and stay tuned.
    Rest { until: Moment },
}

/// Plans for any number of radios, each known by an index of the caller's choice.
#[derive(Debug)]
pub(crate) struct Planner {
    settings: Settings,
    method: Method,
    prior: Prior,
    coverage: Coverage,
    /// A radio that is away stays here without channels, and with its switch times.
    tuners: BTreeMap<usize, Tuner>,
    surveys: BTreeMap<usize, Survey>,
    hints: Hints,
    appointments: Appointments,
    /// The time for ending a later sweep that patrols have left unfinished.
    catching_up: Ration,
    adopted: usize,
}

impl Planner {
    pub fn new(settings: Settings, now: Moment) -> Result<Self, PlannerError> {
        let prior = Prior::new(
            settings.channels.clone().filter(ChannelList::is_weighted),
            settings.intervals.clone().filter(IntervalList::is_weighted),
            settings.learn.then(|| settings.learned.clone().unwrap_or_default()),
        );
        Self::with_prior(settings, prior, now)
    }

    /// A planner that takes the scenario's weights as they are, and knows its radios.
    pub(super) fn for_rehearsal(
        scenario: &Scenario,
        settings: Settings,
    ) -> Result<Self, PlannerError> {
        let (channels, intervals) = (scenario.channels.clone(), scenario.intervals.clone());
        let prior = Prior::new(Some(channels.clone()), Some(intervals.clone()), None);
        let (channels, intervals) = (Some(channels), Some(intervals));
        let settings = Settings { channels, intervals, guard: scenario.guard, ..settings };
        let mut planner = Self::with_prior(settings, prior, Moment(0))?;
        let all: Vec<_> = scenario.channels.items().collect();
        for radio in 0..scenario.radios {
            planner.give_channels(radio, &all, Moment(0)).assume(scenario.switch);
        }
        planner.radios_changed();
        Ok(planner)
    }

    fn with_prior(settings: Settings, prior: Prior, now: Moment) -> Result<Self, PlannerError> {
        if !(0.001..=1.0).contains(&settings.duty_cycle) {
            return Err(PlannerError::DutyCycle(settings.duty_cycle));
        }
        let intervals: Vec<_> = match &settings.intervals {
            Some(list) => list.items().collect(),
            None => USUAL_INTERVALS.iter().map(|(interval, _)| *interval).collect(),
        };
        Ok(Self {
            method: Method::new(&settings, &intervals)?,
            coverage: Coverage::new(intervals.into_iter(), now),
            settings,
            prior,
            tuners: BTreeMap::new(),
            surveys: BTreeMap::new(),
            hints: Hints::new(),
            appointments: Appointments::new(),
            catching_up: Ration::new(3, Micros::ZERO),
            adopted: 0,
        })
    }

    /// Takes on a radio, or a new list of what it can be tuned to. It counts as untuned, and
    /// its steps in flight as void. The coverage is kept.
    pub fn attach(&mut self, radio: usize, channels: &[Frequency], now: Moment) {
        self.surveys.remove(&radio);
        self.give_channels(radio, channels, now);
        self.radios_changed();
    }

    /// The same for a radio that only the kernel can tune.
    pub fn attach_surveyor(&mut self, radio: usize, channels: &[Frequency], now: Moment) {
        self.give_channels(radio, &[], now);
        let channels = self.wanted(channels, now);
        self.surveys.entry(radio).or_insert_with(|| Survey::new(now)).set_channels(&channels);
        self.radios_changed();
    }

    pub fn detach(&mut self, radio: usize, now: Moment) {
        self.attach(radio, &[], now);
    }

    fn give_channels(&mut self, radio: usize, channels: &[Frequency], now: Moment) -> &mut Tuner {
        let channels = self.wanted(channels, now);
        let tuner = self.tuners.entry(radio).or_insert_with(|| Tuner::new(self.settings.guard));
        tuner.reset(channels, now);
        tuner
    }

    /// The indices of those that are to be scanned, in falling order of frequency.
    fn wanted(&mut self, offered: &[Frequency], now: Moment) -> Vec<usize> {
        let mut wanted = offered.to_vec();
        if let Some(list) = &self.settings.channels {
            wanted.retain(|&freq| list.items().any(|listed| listed == freq));
        }
        wanted.sort_unstable_by(|a, b| b.cmp(a));
        wanted.dedup();
        wanted.into_iter().map(|freq| self.coverage.add_channel(freq, now)).collect()
    }

    fn radios_changed(&mut self) {
        for (index, channel) in self.coverage.channels.iter_mut().enumerate() {
            channel.radios = self.tuners.values().filter(|it| it.channels.contains(&index)).count();
        }
        self.reweigh();
        self.method.deal(&self.settings, &self.tuners, &self.coverage);
    }

    /// The indices of the channels that any radio scans, in rising order of frequency.
    fn scanned(&self) -> Vec<usize> {
        let tuned = self.tuners.values().flat_map(|tuner| tuner.channels.iter().copied());
        let mut all: Vec<_> =
            tuned.chain(self.surveys.values().flat_map(Survey::channels)).collect();
        all.sort_unstable_by_key(|&index| self.coverage.channels[index].freq);
        all.dedup();
        all
    }

    fn reweigh(&mut self) {
        let scanned = self.scanned();
        let Coverage { channels, intervals, .. } = &mut self.coverage;
        let shares = self.prior.channel_shares(scanned.iter().map(|&index| channels[index].freq));
        scanned.iter().zip(shares).for_each(|(&index, share)| channels[index].share = share);
        let shares = self.prior.interval_shares(intervals.iter().map(|interval| interval.tu));
        intervals.iter_mut().zip(shares).for_each(|(interval, share)| interval.share = share);
    }

    /// Takes the measure of a switch, and returns when its dwell is now to end.
    pub fn tuned(&mut self, radio: usize, requested: Moment, acknowledged: Moment) -> Moment {
        let Some(tuner) = self.tuners.get_mut(&radio) else { return acknowledged };
        let until = tuner.tuned(requested, acknowledged);
        if self.method.is_undecided() && self.settle_auto(acknowledged - requested) {
            self.tuners.entry(radio).and_modify(Tuner::recall);
            return on_grid(acknowledged);
        }
        until
    }

    /// Makes `auto`'s choice at the first switch that is measured. Tells if it changes course.
    fn settle_auto(&mut self, switch: Micros) -> bool {
        // The lists take no weight under 1e-9.
        let weight = |share: f64| Some(1e9 * share.clamp(1e-18, 1.0));
        let channels =
            ChannelList::new(self.coverage.swept().map(|it| (it.freq, weight(it.share))));
        let intervals = self.coverage.intervals.iter().map(|it| (it.tu, weight(it.share)));
        let (Ok(channels), Ok(intervals)) = (channels, IntervalList::new(intervals)) else {
            return false;
        };
        let radios = self.tuners.values().filter(|tuner| !tuner.channels.is_empty()).count();
        let scenario = Scenario { channels, intervals, switch, guard: self.settings.guard, radios };
        let (winner, reason) = contest::on_the_air(&scenario);
        self.method.settle(winner, reason);
        self.method.deal(&self.settings, &self.tuners, &self.coverage);
        winner != Strategy::Adaptive
    }

    /// The dwell of a failed switch covers nothing.
    pub fn tune_failed(&mut self, radio: usize) {
        self.tuners.entry(radio).and_modify(Tuner::tune_failed);
    }

    /// Takes the span that a radio really listened for, which is the only source of coverage.
    /// One that starts where the last ended continues it, and owes no second guard.
    pub fn listened(
        &mut self,
        radio: usize,
        freq: Frequency,
        from: Moment,
        to: Moment,
    ) -> Option<SweepDone> {
        let channel = self.coverage.find(freq)?;
        let window = self.tuners.get_mut(&radio)?.listened(channel, freq, from..to);
        self.appointments.listened(channel, &window);
        self.coverage.credit(channel, window).inspect(|_| self.prior.start_sweep())
    }

    /// The channels for the kernel to scan next: `count`, unless the radio has fewer.
    pub fn survey(&self, radio: usize, count: usize, now: Moment) -> Vec<Frequency> {
        let next = |it: &Survey| it.next(&self.coverage, |it| self.hints.names(it), count, now);
        self.surveys.get(&radio).map(next).unwrap_or_default()
    }

    /// Takes the channels that the kernel has scanned, and tells when they complete a round.
    pub fn surveyed(&mut self, radio: usize, done: &[Frequency], now: Moment) -> Option<SweepDone> {
        let visited = done.iter().filter_map(|&freq| self.coverage.find(freq));
        visited.clone().for_each(|channel| self.hints.heeded(channel, now));
        let round = self.surveys.get_mut(&radio)?.visited(&self.coverage, visited, now);
        round.inspect(|_| self.prior.start_sweep())
    }

    /// Learns from a network that is new.
    pub fn found(&mut self, freq: Frequency, interval: Tu) {
        let interval = self.covers(interval).then_some(interval);
        if self.coverage.find(freq).is_some() && self.prior.learn(freq, interval) {
            self.reweigh();
        }
    }

    /// Whether sweeps cover an interval, or will from the next on.
    pub fn covers(&self, interval: Tu) -> bool {
        self.coverage.intervals.iter().any(|covered| covered.tu == interval)
    }

    /// Offers an interval that was met on the air, and tells whether it is now covered.
    pub fn adopt(&mut self, interval: Tu, now: Moment) -> bool {
        if self.covers(interval) {
            return true;
        }
        let longest = self.coverage.longest_period().max(LONGEST_ADOPTED.into());
        let is_welcome = !self.settings.fixed_intervals
            && self.adopted < MAX_ADOPTED
            && (Micros::TU..=longest).contains(&interval.into());
        if is_welcome {
            self.adopted += 1;
            self.coverage.add_interval(interval, now);
            self.reweigh();
        }
        is_welcome
    }

    /// Brings forward a channel on which a network is said to be, and has not been heard.
    pub fn hint(&mut self, freq: Frequency, now: Moment) {
        if let Some(channel) = self.coverage.find(freq) {
            self.hints.add(channel, now);
        }
    }

    /// Notes a network's latest beacon, from which its next ones follow.
    pub fn expect(&mut self, id: Bssid, freq: Frequency, interval: Tu, last_beacon: Moment) {
        match self.coverage.find(freq).filter(|_| interval > Tu(0)) {
            Some(channel) => self.appointments.expect(id, channel, interval.into(), last_beacon),
            None => self.forget(id),
        }
    }

    pub fn forget(&mut self, id: Bssid) {
        self.appointments.forget(id);
    }

    pub fn learned(&self) -> Learned {
        self.prior.learned()
    }

    /// What a radio scans, in rising order.
    pub fn channels(&self, radio: usize) -> Vec<Frequency> {
        let tuned = self.tuners.get(&radio).into_iter().flat_map(|it| it.channels.iter().copied());
        let all = tuned.chain(self.surveys.get(&radio).into_iter().flat_map(Survey::channels));
        let mut channels: Vec<_> = all.map(|index| self.coverage.channels[index].freq).collect();
        channels.sort_unstable();
        channels
    }

    pub fn switch_times(&self, radio: usize) -> SwitchTimes {
        self.tuners.get(&radio).map(Tuner::switch_times).unwrap_or_default()
    }
}
