//! A listening schedule on a grid of slots, kept as runs to save memory.

use std::ops::Range;

use model::Tu;

/// Consecutive slots on one channel, or idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// An index into the channels in rising order of frequency; `None` is idle.
    pub channel: Option<u16>,
    pub slots: u32,
}

/// Runs from slot 0 on. None is empty, and neighbours differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SlotSchedule {
    slot: Tu,
    runs: Vec<Run>,
}

impl SlotSchedule {
    pub fn new(slot: Tu) -> Self {
        Self { slot, runs: Vec::new() }
    }

    /// The length of a slot.
    pub fn slot(&self) -> Tu {
        self.slot
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    pub fn push(&mut self, channel: Option<usize>, slots: u32) {
        let channel = channel.map(|index| index as u16);
        match self.runs.last_mut() {
            _ if slots == 0 => {}
            Some(last) if last.channel == channel => last.slots += slots,
            _ => self.runs.push(Run { channel, slots }),
        }
    }

    /// The runs that are not idle, each as its channel and its slots.
    pub fn visits(&self) -> impl Iterator<Item = (usize, Range<u64>)> + Clone {
        let placed = self.runs.iter().scan(0, |end, run| {
            let start = *end;
            *end += u64::from(run.slots);
            Some((run.channel, start..*end))
        });
        placed.filter_map(|(channel, slots)| Some((channel?.into(), slots)))
    }
}
