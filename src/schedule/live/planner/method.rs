//! Which strategy runs and why, and for one of the paper's, each radio's part in it.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::live::coverage::Coverage;
use crate::live::rules::playback::Playback;
use crate::live::tuner::Tuner;
use crate::live::{PlannerError, Settings};
use crate::paper::{IntervalSet, ScheduleError, SlotSchedule};
use crate::{Strategy, paper};
use model::Tu;

/// The radio waits while GENOPT searches. A longer search goes into a stored plan.
const GENOPT_TIME_LIMIT: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub(super) struct ActiveStrategy {
    /// Never `auto`.
    pub strategy: Strategy,
    pub reason: String,
    /// By radio. One that has none plans adaptively.
    pub playbacks: BTreeMap<usize, Playback>,
    /// As given: adopted intervals are left to the make-up dwells.
    intervals: IntervalSet,
    given_intervals: usize,
    /// By number of channels, since some take seconds to compute.
    schedules: BTreeMap<usize, SlotSchedule>,
}

impl ActiveStrategy {
    pub fn new(settings: &Settings, intervals: &[Tu]) -> Result<Self, PlannerError> {
        let (strategy, reason) = match (settings.strategy, &settings.stored) {
            (_, Some(_)) if settings.channels.is_none() => {
                return Err(PlannerError::StoredWithoutChannels);
            }
            _ if settings.moving => (Strategy::Adaptive, "the sensor is moving"),
            (strategy, Some(_)) => (strategy, "it plays a stored plan"),
            (Strategy::Auto, None) => {
                (Strategy::Adaptive, "it allows for the weights, the switch time and lost beacons")
            }
            (strategy, None) => (strategy, "it was asked for"),
        };
        let mut method = Self {
            strategy,
            reason: reason.to_owned(),
            playbacks: BTreeMap::new(),
            intervals: IntervalSet::new(intervals.iter().copied()),
            given_intervals: intervals.len(),
            schedules: BTreeMap::new(),
        };
        if settings.stored.is_none() && strategy != Strategy::Adaptive {
            let channels = settings.channels.as_ref().map_or(1, |list| list.items().len());
            method.schedule(channels, settings.seed)?;
        }
        Ok(method)
    }

    pub fn given_intervals(&self) -> usize {
        self.given_intervals
    }

    fn schedule(&mut self, channels: usize, seed: u64) -> Result<&SlotSchedule, ScheduleError> {
        if !self.schedules.contains_key(&channels) {
            let schedule =
                paper::schedule(self.strategy, &self.intervals, channels, seed, GENOPT_TIME_LIMIT)?;
            self.schedules.insert(channels, schedule);
        }
        Ok(&self.schedules[&channels])
    }

    /// The paper knows one radio, so each gets its own channels and its own schedule for them.
    pub fn assign_channels(
        &mut self,
        settings: &Settings,
        tuners: &BTreeMap<usize, Tuner>,
        all: &Coverage,
    ) {
        self.playbacks.clear();
        if self.strategy == Strategy::Adaptive && settings.stored.is_none() || settings.moving {
            return;
        }
        for (radio, assigned) in assignments(tuners, all) {
            let playback =
                if let (Some(stored), Some(list)) = (&settings.stored, &settings.channels) {
                    let own = |freq| all.find(freq).filter(|channel| assigned.contains(channel));
                    Playback::new(stored, &list.items().map(own).collect::<Vec<_>>())
                } else {
                    match self.schedule(assigned.len(), settings.seed) {
                        Ok(made) => {
                            Playback::new(made, &assigned.into_iter().map(Some).collect::<Vec<_>>())
                        }
                        Err(error) => {
                            self.reason = format!("{} cannot run: {error}", self.strategy);
                            self.strategy = Strategy::Adaptive;
                            return self.playbacks.clear();
                        }
                    }
                };
            self.playbacks.insert(radio, playback);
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
