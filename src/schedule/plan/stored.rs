//! Reads a stored plan, and checks it against what a daemon is to scan.
//!
//! Only the dwells are trusted: completeness is computed from them, not read from the plan.

use serde::Deserialize;

use super::error::Cause;
use super::{Plan, PlanError, VERSION};
use crate::live::Discovery;
use crate::paper::SlotSchedule;
use crate::{ChannelList, IntervalList, Scenario, WeightedList};
use model::{Micros, Tu, printable};

impl Plan {
    /// Reads what `beaconwatch plan --format json` wrote, in this release or an earlier one.
    ///
    /// # Errors
    ///
    /// If the bytes are not a plan, or are one in a later version.
    pub fn from_json(json: &[u8]) -> Result<Self, PlanError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let unreadable = |error: serde_json::Error| {
            PlanError::from(Cause::Unreadable(printable(error.to_string().as_bytes())))
        };
        match serde_json::from_slice(json).map_err(unreadable)? {
            Versioned { version: VERSION } => serde_json::from_slice(json).map_err(unreadable),
            Versioned { version } => Err(Cause::Version(version).into()),
        }
    }

    /// The scenario that it was made for.
    ///
    /// # Errors
    ///
    /// If its lists have been changed into ones that no scenario can have.
    pub fn scenario(&self) -> Result<Scenario, PlanError> {
        if self.intervals_tu.contains(&Tu(0)) {
            return Err(Cause::Unreadable("it has an interval of 0".into()).into());
        }
        Ok(Scenario {
            channels: list(&self.channels_mhz, self.channel_weights.as_deref())?,
            intervals: list(&self.intervals_tu, self.interval_weights.as_deref())?,
            switch: self.switch_us,
            guard: self.guard_us,
            radios: self.radios,
        })
    }

    /// The schedule for a radio to play, if the plan listens on these channels only and finds
    /// every network that has one of these intervals.
    #[doc(hidden)]
    pub fn check(
        &self,
        channels: &ChannelList,
        intervals: &IntervalList,
    ) -> Result<SlotSchedule, PlanError> {
        let schedule = self.in_slots(channels)?;
        for channel in channels.items() {
            let dwells: Vec<_> =
                self.dwells.iter().filter(|dwell| dwell.freq_mhz == channel).copied().collect();
            for interval in intervals.items() {
                let mut one = Scenario::new(list(&[channel], None)?, list(&[interval], None)?);
                one.guard = self.guard_us;
                if Discovery::of(&one, &dwells).missed > 0.0 {
                    return Err(Cause::Incomplete { channel, interval }.into());
                }
            }
        }
        Ok(schedule)
    }

    /// In slots of 1 TU, each dwell with the switch before it, since a radio switches at the start
    /// of a run of slots. Phases that the rounding leaves out are covered by make-up dwells.
    fn in_slots(&self, channels: &ChannelList) -> Result<SlotSchedule, Cause> {
        if self.slot_us != Micros::TU {
            return Err(Cause::NotInTu(self.slot_us));
        }
        if self.dwells.iter().any(|dwell| dwell.radio != 0) {
            return Err(Cause::SeveralRadios);
        }
        let slot_at = |Micros(time)| u32::try_from(time.div_ceil(Micros::TU.0)).ok();
        let mut schedule = SlotSchedule::new(Tu(1));
        let (mut free_at, mut filled) = (Micros::ZERO, 0);
        for (number, dwell) in self.dwells.iter().enumerate() {
            let channel = channels.items().position(|freq| freq == dwell.freq_mhz);
            let channel = channel.ok_or(Cause::UnlistedChannel(dwell.freq_mhz))?;
            let (start, end) = slot_at((dwell.start_us - self.switch_us).max(free_at))
                .zip(slot_at(dwell.end_us))
                .filter(|_| (free_at..dwell.end_us).contains(&dwell.start_us))
                .ok_or(Cause::BadDwell(number))?;
            schedule.push(None, start - filled);
            schedule.push(Some(channel), end - start);
            (free_at, filled) = (dwell.end_us, end);
        }
        Ok(schedule)
    }
}

fn list<T: Copy + Ord>(items: &[T], weights: Option<&[f64]>) -> Result<WeightedList<T>, Cause> {
    let weight = |index| weights?.get(index).copied();
    WeightedList::new(items.iter().enumerate().map(|(index, &item)| (item, weight(index))))
        .map_err(Cause::Lists)
}
