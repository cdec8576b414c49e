//! Plays one of the paper's schedules on a radio that takes time to switch.
//!
//! The schedule keeps its grid. A dwell loses its head to the switch, or is skipped if the switch
//! would swallow it, but it is never shifted: that would spoil the phases of all that follow.

use std::ops::Range;

use super::Pick;
use crate::live::coverage::Channel;
use crate::live::time::ceil_to_tu;
use crate::live::tuner::Tuner;
use crate::paper::SlotSchedule;
use model::{Micros, Moment, Width};

/// What the schedule asks for next.
pub(crate) enum NextSlot {
    Listen(Pick),
    IdleUntil(Moment),
}

#[derive(Clone, Debug)]
pub(crate) struct Playback {
    /// Each with its index in the coverage, and its time from the start of a pass.
    dwells: Vec<(usize, Range<Micros>)>,
    /// How many of them this pass has got through.
    played: usize,
    origin: Moment,
    /// The start of the sweep in which the latest pass began.
    sweep: Option<Moment>,
    /// The latest pass began early, and counts for the next sweep.
    is_ahead: bool,
}

impl Playback {
    /// `channels` says what each of the schedule's channels is in the coverage, if it is played.
    pub fn new(schedule: &SlotSchedule, channels: &[Option<usize>]) -> Self {
        let slot = Micros::from(schedule.slot());
        let dwells: Vec<_> = (schedule.visits())
            .filter_map(|(channel, slots)| {
                Some(((*channels.get(channel)?)?, slot * slots.start..slot * slots.end))
            })
            .collect();
        Self { played: dwells.len(), dwells, origin: Moment(0), sweep: None, is_ahead: false }
    }

    /// Begins a pass for the sweep that began at `sweep`, unless it has had one.
    pub fn start_pass(&mut self, sweep: Moment, now: Moment) {
        if self.sweep.replace(sweep) != Some(sweep) && !std::mem::take(&mut self.is_ahead) {
            (self.played, self.origin) = (0, ceil_to_tu(now));
        }
    }

    /// Begins the next sweep's pass, while this sweep's last dwell is in flight.
    pub fn begin_ahead(&mut self, now: Moment) {
        (self.is_ahead, self.played, self.origin) = (true, 0, ceil_to_tu(now));
    }

    pub fn is_ahead_of(&self, sweep: Moment) -> bool {
        self.is_ahead && self.sweep == Some(sweep)
    }

    /// Gives up the rest of this pass, and counts it as that of the given sweep.
    pub fn abandon(&mut self, sweep: Moment) {
        (self.sweep, self.is_ahead, self.played) = (Some(sweep), false, self.dwells.len());
    }

    pub fn is_under_way(&self) -> bool {
        (1..self.dwells.len()).contains(&self.played)
    }

    /// `None` once the pass is over.
    pub fn next_slot(
        &mut self,
        tuner: &Tuner,
        channels: &[Channel],
        guard: Micros,
        free_at: Moment,
    ) -> Option<NextSlot> {
        loop {
            let &(channel, Range { start, end }) = self.dwells.get(self.played)?;
            let (freq, width) = (channels[channel].freq, Width::Mhz20);
            let lead = Micros(ceil_to_tu(Moment(0) + tuner.switch_to(freq, width)).0);
            let leave_at = ceil_to_tu(free_at).max(self.origin + start - lead);
            if leave_at > free_at {
                return Some(NextSlot::IdleUntil(leave_at));
            }
            self.played += 1;
            let window = tuner.earliest_beacon(freq, width, free_at)..self.origin + end - guard;
            if !window.is_empty() {
                return Some(NextSlot::Listen(Pick { channel, width, window }));
            }
        }
    }
}
