//! Which strategy runs and why, and for one of the paper's, each radio's part in it.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::live::Settings;
use crate::live::coverage::Coverage;
use crate::live::rules::playback::Playback;
use crate::live::tuner::Tuner;
use crate::paper::{IntervalSet, ScheduleError, SlotSchedule};
use crate::{Strategy, paper};

/// The radio waits while GENOPT searches. A longer search goes into a stored plan.
const GENOPT_TIME_LIMIT: Duration = Duration::from_millis(250);

/// A request for one of the paper's schedules. Computing it can take seconds, so the planner
/// leaves that to its caller, who need not hold a lock meanwhile.
#[derive(Clone, Debug, PartialEq)]
pub struct ScheduleRequest {
    strategy: Strategy,
    intervals: IntervalSet,
    channels: usize,
    seed: u64,
}

/// The answer to a [`ScheduleRequest`].
#[derive(Debug)]
pub struct ComputedSchedule {
    request: ScheduleRequest,
    outcome: Result<SlotSchedule, ScheduleError>,
}

impl ScheduleRequest {
    pub fn compute(self) -> ComputedSchedule {
        let Self { strategy, ref intervals, channels, seed } = self;
        let outcome = paper::schedule(strategy, intervals, channels, seed, GENOPT_TIME_LIMIT);
        ComputedSchedule { request: self, outcome }
    }
}

#[derive(Debug)]
pub(super) struct ActiveStrategy {
    /// Never `auto`.
    pub strategy: Strategy,
    pub reason: String,
    /// By radio. One that has none plans adaptively.
    pub playbacks: BTreeMap<usize, Playback>,
    /// A schedule that some radio needs, and that has not been computed yet.
    pub request: Option<ScheduleRequest>,
    /// As given: adopted intervals are left to the make-up dwells.
    intervals: IntervalSet,
    given_intervals: usize,
    /// By number of channels.
    schedules: BTreeMap<usize, SlotSchedule>,
}

impl ActiveStrategy {
    pub fn new(settings: &Settings) -> Self {
        let (strategy, reason) = match (settings.strategy, &settings.stored) {
            _ if settings.moving => (Strategy::Adaptive, "the sensor is moving"),
            (strategy, Some(_)) => (strategy, "it plays a stored plan"),
            (Strategy::Auto, None) => {
                (Strategy::Adaptive, "it allows for the weights, the switch time and lost beacons")
            }
            (strategy, None) => (strategy, "it was asked for"),
        };
        let intervals = settings.swept_intervals();
        Self {
            strategy,
            reason: reason.to_owned(),
            playbacks: BTreeMap::new(),
            request: None,
            given_intervals: intervals.len(),
            intervals: IntervalSet::new(intervals),
            schedules: BTreeMap::new(),
        }
    }

    pub fn given_intervals(&self) -> usize {
        self.given_intervals
    }

    /// Returns false if the schedule is not the one that is missing, as after a reload.
    pub fn add_schedule(
        &mut self,
        ComputedSchedule { request, outcome }: ComputedSchedule,
    ) -> bool {
        if self.request.as_ref() != Some(&request) {
            return false;
        }
        match outcome {
            Ok(schedule) => _ = self.schedules.insert(request.channels, schedule),
            Err(error) => {
                self.reason = format!("{} cannot run: {error}", self.strategy);
                self.strategy = Strategy::Adaptive;
            }
        }
        true
    }

    /// The paper knows one radio, so each gets its own channels and its own schedule for them.
    pub fn assign_channels(
        &mut self,
        settings: &Settings,
        tuners: &BTreeMap<usize, Tuner>,
        all: &Coverage,
    ) {
        self.playbacks.clear();
        self.request = None;
        if self.strategy == Strategy::Adaptive && settings.stored.is_none() || settings.moving {
            return;
        }
        for (radio, assigned) in assignments(tuners, all) {
            if let (Some(stored), Some(list)) = (&settings.stored, &settings.channels) {
                let own = |freq| all.find(freq).filter(|channel| assigned.contains(channel));
                let channels: Vec<_> = list.items().map(own).collect();
                self.playbacks.insert(radio, Playback::new(stored, &channels));
            } else if let Some(schedule) = self.schedules.get(&assigned.len()) {
                let channels: Vec<_> = assigned.into_iter().map(Some).collect();
                self.playbacks.insert(radio, Playback::new(schedule, &channels));
            } else {
                self.request = Some(ScheduleRequest {
                    strategy: self.strategy,
                    intervals: self.intervals.clone(),
                    channels: assigned.len(),
                    seed: settings.seed,
                });
            }
        }
    }
}

/// Divides the channels evenly, first those that few radios have. Each radio's are in rising order.
fn assignments(tuners: &BTreeMap<usize, Tuner>, all: &Coverage) -> BTreeMap<usize, Vec<usize>> {
    let mut channels: Vec<_> = (0..all.channels.len()).collect();
    channels.sort_by_key(|&index| (all.channels[index].radios, all.channels[index].freq));
    let mut assignments = BTreeMap::<usize, Vec<usize>>::new();
    for channel in channels {
        let able = tuners.iter().filter(|(_, tuner)| tuner.channels.contains(&channel));
        let held = |radio: &&usize| assignments.get(radio).map_or(0, Vec::len);
        if let Some(&radio) = able.map(|(radio, _)| radio).min_by_key(held) {
            assignments.entry(radio).or_default().push(channel);
        }
    }
    assignments
        .values_mut()
        .for_each(|assigned| assigned.sort_by_key(|&index| all.channels[index].freq));
    assignments
}
