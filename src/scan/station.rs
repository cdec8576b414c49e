//! What the scan knows about one radio.

use std::collections::VecDeque;

use super::agenda::Agenda;
use super::presence::Visit;
use super::refusals::Refusals;
use super::silence::Silence;
use super::values::ScanMethod;
use crate::schedule::live::SweepDone;
use crate::units::{Frequency, Micros, Moment};

/// Lateness is judged on this many of the latest switches.
const LATENESS_SAMPLES: usize = 1_024;

/// What a radio reports of itself once it is attached.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Abilities {
    pub method: ScanMethod,
    pub method_reason: Option<String>,
    pub channels: Vec<Frequency>,
    pub disabled: Vec<(Frequency, String)>,
}

#[derive(Debug)]
pub(super) enum Activity {
    Detached {
        retry_at: Moment,
    },
    Tuning(Agenda),
    Surveying {
        next_at: Moment,
        /// How many surveys in a row the kernel has refused.
        refused: u32,
    },
    /// A capture, of which every frame is taken.
    Reading,
    Finished,
}

/// What a visit proves, held back until its last frames have come in.
#[derive(Debug)]
pub(super) struct Unsettled {
    pub due: Moment,
    pub visit: Visit,
    pub completes: Option<SweepDone>,
}

#[derive(Debug)]
pub(super) struct Station {
    pub name: String,
    pub activity: Activity,
    /// As last reported; kept while detached, to tell whether anything changed.
    pub abilities: Option<Abilities>,
    pub trouble: Option<String>,
    pub refusals: Refusals,
    pub silence: Silence,
    pub unsettled: VecDeque<Unsettled>,
    pub switches: u64,
    lateness: VecDeque<Micros>,
}

impl Station {
    pub fn new(name: String, activity: Activity) -> Self {
        Self {
            name,
            activity,
            abilities: None,
            trouble: None,
            refusals: Refusals::default(),
            silence: Silence::default(),
            unsettled: VecDeque::new(),
            switches: 0,
            lateness: VecDeque::new(),
        }
    }

    pub fn is_at_work(&self) -> bool {
        matches!(
            self.activity,
            Activity::Tuning(_) | Activity::Surveying { .. } | Activity::Reading
        )
    }

    pub fn method(&self) -> Option<ScanMethod> {
        match self.activity {
            Activity::Detached { .. } => None,
            Activity::Reading | Activity::Finished => Some(ScanMethod::Replay),
            _ => self.abilities.as_ref().map(|abilities| abilities.method),
        }
    }

    pub fn channel(&self) -> Option<Frequency> {
        match &self.activity {
            Activity::Tuning(agenda) => agenda.channel(),
            _ => None,
        }
    }

    pub fn count_switch(&mut self, lateness: Micros) {
        self.switches += 1;
        if self.lateness.len() == LATENESS_SAMPLES {
            self.lateness.pop_front();
        }
        self.lateness.push_back(lateness);
    }

    pub fn lateness_percentile(&self, percent: usize) -> Option<Micros> {
        let rank = (self.lateness.len() * percent).div_ceil(100).checked_sub(1)?;
        Some(*Vec::from(self.lateness.clone()).select_nth_unstable(rank).1)
    }
}
