//! What a planner is told at its start.

use model::{Micros, Tu};

use super::site::{Learned, RegionWeights, USUAL_INTERVALS};
use crate::paper::{self, IntervalSet, ScheduleError, SlotSchedule};
use crate::{ChannelList, IntervalList, Strategy};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub strategy: Strategy,
    /// A schedule for `channels`, to play in place of the strategy's own.
    pub stored: Option<SlotSchedule>,
    /// For the strategies that break ties at random.
    pub seed: u64,
    /// `None` for all that the radios have. Weights, if any, replace the built-in ones.
    pub channels: Option<ChannelList>,
    /// `None` for the usual ones. Weights, if any, replace the built-in ones.
    pub intervals: Option<IntervalList>,
    /// Adopt no interval from the air.
    pub fixed_intervals: bool,
    /// Let what is found move the weights.
    pub learn: bool,
    /// Allow for lost beacons and drifting clocks. Without it, the air is the paper's.
    pub models_loss_and_drift: bool,
    /// The sensor is on the move, so networks are in range for seconds.
    pub moving: bool,
    /// Try dwells at 80 MHz, and use them if the radio hears more than the primary channel.
    pub wide: bool,
    /// How long a dwell must outlast the time at which a beacon is due.
    pub guard: Micros,
    /// The share of the time that a radio listens.
    pub duty_cycle: f64,
    /// Where networks are in each region.
    pub regions: RegionWeights,
    /// What an earlier run learned.
    pub learned: Option<Learned>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::Auto,
            stored: None,
            seed: 0,
            channels: None,
            intervals: None,
            fixed_intervals: false,
            learn: true,
            models_loss_and_drift: true,
            moving: false,
            wide: true,
            guard: Micros::TU * 3,
            duty_cycle: 1.0,
            regions: RegionWeights::default(),
            learned: None,
        }
    }
}

impl Settings {
    /// Whether a planner can work with these settings. This is quick for every strategy.
    pub fn check(&self) -> Result<(), PlannerError> {
        if !(0.001..=1.0).contains(&self.duty_cycle) {
            return Err(PlannerError::DutyCycle(self.duty_cycle));
        }
        match (self.strategy, &self.stored) {
            (_, Some(_)) if self.channels.is_none() => Err(PlannerError::StoredWithoutChannels),
            (Strategy::Auto | Strategy::Adaptive, _) | (_, Some(_)) => Ok(()),
            (strategy, None) => {
                let channels = self.channels.as_ref().map_or(1, |list| list.items().len());
                Ok(paper::check(strategy, &IntervalSet::new(self.swept_intervals()), channels)?)
            }
        }
    }

    /// The given intervals, or else the usual ones.
    pub(super) fn swept_intervals(&self) -> Vec<Tu> {
        match &self.intervals {
            Some(list) => list.items().collect(),
            None => USUAL_INTERVALS.iter().map(|(interval, _)| *interval).collect(),
        }
    }
}

/// Why there can be no plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PlannerError {
    #[error(transparent)]
    Schedule(#[from] ScheduleError),
    #[error("a duty cycle of {0} is no share of the time: give a number from 0.001 to 1")]
    DutyCycle(f64),
    #[error("a stored plan needs the list of channels that it was made for: name the channels")]
    StoredWithoutChannels,
    #[error("there is no radio to plan for: give at least one")]
    NoRadio,
    #[error(
        "the plan would hold more than {0} dwells: \
         plan a shorter time, or use the adaptive strategy"
    )]
    TooManyDwells(usize),
}
