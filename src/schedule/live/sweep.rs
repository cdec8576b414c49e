//! The sweep: its number, its coverage, and the caveats on its guarantee.

use jiff::Timestamp;

use super::coverage::{Channel, Coverage};
use super::time::max_drift;
use model::{Caveat, Frequency, Micros, Moment, Tu};

/// Drift up to this is absorbed by the guard at the end of each dwell.
const HARMLESS_DRIFT: Micros = Micros::TU;
const MAX_CAVEATS: usize = 256;

/// What a complete sweep covered.
#[derive(Clone, Debug, PartialEq)]
pub struct CompletedSweep {
    pub began: Moment,
    pub ended: Moment,
    /// Those on which every phase was covered or, if there are none, those that the kernel scanned.
    pub channels: Vec<Frequency>,
    /// Empty if the kernel scanned all channels.
    pub intervals: Vec<Tu>,
    pub caveats: Vec<Caveat>,
}

/// The sweep under way, and the last complete one.
///
/// A sweep *ends* with its last dwell, and the next begins at that moment. It is *published* once
/// the frames of that dwell have been delivered, so that whoever sees it also sees its networks.
#[derive(Debug)]
pub struct Sweep {
    pub(super) coverage: Coverage,
    /// No sweep has ended under the present settings.
    pub(super) is_first: bool,
    /// It must not end yet, as a radio is about to add its channels.
    pub(super) is_held_open: bool,
    caveats: Vec<Caveat>,
    unpublished: Option<CompletedSweep>,
    published: u64,
    last: Option<(CompletedSweep, Timestamp)>,
}

impl Sweep {
    pub(super) fn new(coverage: Coverage) -> Self {
        Self {
            coverage,
            is_first: true,
            is_held_open: false,
            caveats: Vec::new(),
            unpublished: None,
            published: 0,
            last: None,
        }
    }

    /// Takes over the count from the same run's earlier settings, and the last sweep unless that
    /// was of another place.
    pub(super) fn continue_from(&mut self, earlier: &Self, has_moved: bool, now: Moment) {
        self.published = earlier.published;
        self.last = earlier.last.clone().filter(|_| !has_moved);
        self.coverage.began = now;
    }

    pub fn is_held_open(&self) -> bool {
        self.is_held_open
    }

    /// How many sweeps have been published.
    pub fn count(&self) -> u64 {
        self.published
    }

    /// The last that was published, and when.
    pub fn last(&self) -> Option<&(CompletedSweep, Timestamp)> {
        self.last.as_ref()
    }

    /// Adds a caveat to every sweep that was under way at some time after `since`.
    pub(super) fn add_caveat(&mut self, caveat: &Caveat, since: Moment) {
        let ended = self.unpublished.iter_mut().chain(self.last.iter_mut().map(|(sweep, _)| sweep));
        let affected = ended.filter(|sweep| sweep.ended > since).map(|sweep| &mut sweep.caveats);
        affected.chain([&mut self.caveats]).for_each(|caveats| merge(caveats, caveat));
    }

    /// Drops the sweep under way, and begins a new one that is planned as a first sweep.
    pub(super) fn restart(&mut self, now: Moment) {
        self.coverage.start_over(now);
        self.caveats.clear();
        self.is_first = true;
    }

    /// Ends the sweep if nothing is left to cover.
    pub(super) fn end_if_complete(&mut self, now: Moment) -> Option<CompletedSweep> {
        let swept = || self.coverage.swept();
        if self.is_held_open || swept().next().is_none() || swept().any(Channel::holds_up_sweep) {
            return None;
        }
        let (mut tuned, mut kernel_timed) = (Vec::new(), Vec::new());
        for channel in swept() {
            if channel.radios > 0 { &mut tuned } else { &mut kernel_timed }.push(channel.freq);
        }
        tuned.sort_unstable();
        kernel_timed.sort_unstable();

        let mut caveats = std::mem::take(&mut self.caveats);
        let drift_us =
            max_drift(swept().map(|channel| channel.drift_time).max().unwrap_or_default());
        if drift_us > HARMLESS_DRIFT {
            caveats.push(Caveat::clock_drift(drift_us));
        }
        if !kernel_timed.is_empty() {
            caveats.push(Caveat::kernel_timed(kernel_timed.clone()));
        }
        let (channels, intervals) = match tuned.is_empty() {
            true => (kernel_timed, Vec::new()),
            false => (tuned, self.coverage.promised_intervals()),
        };
        let began = self.coverage.began;
        self.coverage.start_over(now);
        self.is_first = false;
        let sweep = CompletedSweep { began, ended: now, channels, intervals, caveats };
        match &mut self.unpublished {
            // A sweep that is shorter than the delivery of frames is not counted by itself.
            Some(earlier) => {
                sweep.caveats.iter().for_each(|caveat| merge(&mut earlier.caveats, caveat))
            }
            None => self.unpublished = Some(sweep.clone()),
        }
        Some(sweep)
    }

    /// The sweep that has ended and waits for its last frames.
    pub fn unpublished(&self) -> Option<&CompletedSweep> {
        self.unpublished.as_ref()
    }

    /// Publishes that sweep, with the caveats that can only be told at its end.
    pub(super) fn publish(&mut self, caveats: &[Caveat], time: Timestamp) {
        let Some(mut sweep) = self.unpublished.take() else { return };
        caveats.iter().for_each(|caveat| merge(&mut sweep.caveats, caveat));
        (self.published, self.last) = (self.published + 1, Some((sweep, time)));
    }
}

fn merge(caveats: &mut Vec<Caveat>, new: &Caveat) {
    for known in caveats.iter_mut() {
        match (known, new) {
            (Caveat::FramesDropped { frames, .. }, Caveat::FramesDropped { frames: more, .. }) => {
                return *frames += more;
            }
            (known, new) if known == new => return,
            _ => {}
        }
    }
    if caveats.len() < MAX_CAVEATS {
        caveats.push(new.clone());
    }
}
