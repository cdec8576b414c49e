//! Which phases of each interval have been listened to on each channel, and when.
//!
//! A beacon at time `t` has the *phase* `t` modulo its interval, and lies in the *cycle* `t`
//! divided by its interval. Only spans that a radio reports count.

mod ages;
mod cycles;
mod gaps;
mod listening;

use std::ops::Range;

pub(crate) use ages::Ages;
pub(crate) use gaps::Gaps;
pub(crate) use listening::{Interval, ListeningTime};

use super::time::max_drift;
use model::{Frequency, Micros, Moment, Tu};

/// A channel that only the kernel scans is done for a sweep after so much listening.
const KERNEL_LISTENING: Micros = Micros::from_millis(100);
/// Gaps are widened for drift in steps of this much time.
const DRIFT_STEP: Micros = Micros::from_secs(2);

/// A wide dwell that has closed gaps on a channel, and that no frame has proved yet.
#[derive(Clone, Debug)]
pub struct Provisional {
    pub radio: usize,
    /// The part of the radio's tuning that the channel was.
    pub part: usize,
    pub window: Range<Moment>,
    /// What it added to the listening time.
    pub time: Micros,
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub freq: Frequency,
    /// How many radios the planner can tune to it.
    pub radios: usize,
    /// Whether some radio has the kernel scan it. That counts only if `radios` is 0.
    pub has_kernel_scan: bool,
    /// One for each interval.
    pub gaps: Vec<Gaps>,
    /// One for each interval.
    pub ages: Vec<Ages>,
    pub listening: ListeningTime,
    /// Each has closed a gap, so the sweep's length limits their number.
    pub provisional: Vec<Provisional>,
    /// When the kernel last scanned it.
    pub kernel_scanned: Option<Moment>,
    /// The longest time in this sweep whose drift the gaps did not allow for.
    pub drift_time: Micros,
    /// The gaps allow for drift up to this time; `None` before the sweep's first dwell here.
    gaps_as_of: Option<Moment>,
    /// How long the kernel has listened here in this sweep.
    kernel_listened: Micros,
    /// When a radio first had it.
    since: Moment,
}

impl Channel {
    /// Whether some radio scans it. Sweeps leave out the others.
    pub fn is_swept(&self) -> bool {
        self.radios > 0 || self.has_kernel_scan
    }

    /// Whether the current sweep still has work here.
    pub fn is_incomplete(&self) -> bool {
        match self.radios {
            0 => self.kernel_listened < KERNEL_LISTENING,
            _ => self.gaps.iter().any(|gaps| !gaps.is_empty()),
        }
    }

    /// Whether the sweep cannot end yet: there is work left here, or a wide dwell to prove.
    pub fn holds_up_sweep(&self) -> bool {
        self.is_incomplete() || !self.provisional.is_empty()
    }

    /// Notes that the beacons which start in `window` were listened for. Returns whether that
    /// closed any gap.
    pub fn cover(&mut self, window: Range<Moment>) -> bool {
        if self.is_incomplete() && !window.is_empty() {
            let as_of = *self.gaps_as_of.get_or_insert(window.start);
            self.drift_time = self.drift_time.max(window.start - as_of);
        }
        let mut closes_gap = false;
        self.gaps.iter_mut().for_each(|gaps| gaps.close(window.clone(), |_| closes_gap = true));
        self.ages.iter_mut().for_each(|ages| ages.renew(window.clone()));
        closes_gap
    }

    pub fn add_kernel_scan(&mut self, dwell: Micros, now: Moment) {
        self.kernel_listened += dwell;
        self.kernel_scanned = Some(now);
    }

    /// Widens the gaps by as much as a beacon in them can have drifted out.
    pub fn allow_for_drift(&mut self, now: Moment) {
        let Some(as_of) = self.gaps_as_of.filter(|&as_of| now - as_of >= DRIFT_STEP) else {
            return;
        };
        self.gaps.iter_mut().for_each(|gaps| gaps.widen(max_drift(now - as_of) + Micros(1)));
        self.gaps_as_of = Some(now);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub intervals: Vec<Interval>,
    /// Never shrinks, so an index names a channel for good.
    pub channels: Vec<Channel>,
    /// The radio time that has gone into the current sweep.
    pub spent: Micros,
    /// The current sweep counts the beacons from here on.
    pub began: Moment,
    /// When the last complete sweep began. Every phase has been covered since then.
    last_began: Moment,
}

impl Coverage {
    pub fn new(intervals: impl Iterator<Item = Tu>, now: Moment) -> Self {
        let intervals = intervals.map(|tu| Interval { tu, share: 0.0, is_new: false }).collect();
        Self { intervals, channels: Vec::new(), spent: Micros::ZERO, began: now, last_began: now }
    }

    /// Takes over the listening time from the same run's earlier settings, and none of the phases.
    pub fn copy_listening_time(&mut self, earlier: &Self, now: Moment) {
        for channel in &earlier.channels {
            let index = self.add_channel(channel.freq, now);
            self.channels[index].listening.add(channel.listening.time, &self.intervals);
        }
    }

    pub fn find(&self, freq: Frequency) -> Option<usize> {
        self.channels.iter().position(|channel| channel.freq == freq)
    }

    /// The index of a channel, which starts wholly uncovered if it is new.
    pub fn add_channel(&mut self, freq: Frequency, now: Moment) -> usize {
        if self.channels.is_empty() {
            self.began = now;
        }
        self.find(freq).unwrap_or_else(|| {
            let mut listening = ListeningTime::default();
            listening.add(Micros::ZERO, &self.intervals);
            self.channels.push(Channel {
                freq,
                radios: 0,
                has_kernel_scan: false,
                gaps: self.fresh_gaps(),
                ages: self
                    .intervals
                    .iter()
                    .map(|interval| Ages::new(interval.period(), now))
                    .collect(),
                listening,
                provisional: Vec::new(),
                kernel_scanned: None,
                drift_time: Micros::ZERO,
                gaps_as_of: None,
                kernel_listened: Micros::ZERO,
                since: now,
            });
            self.channels.len() - 1
        })
    }

    /// Adds an interval to the sweeps after this one, so that the current sweep is not prolonged.
    pub fn add_interval(&mut self, tu: Tu, now: Moment) {
        self.intervals.push(Interval { tu, share: 0.0, is_new: true });
        for channel in &mut self.channels {
            channel.gaps.push(Gaps::none(tu.into()));
            channel.ages.push(Ages::new(tu.into(), now));
            channel.listening.add(Micros::ZERO, &self.intervals);
        }
    }

    fn fresh_gaps(&self) -> Vec<Gaps> {
        let fresh = |interval: &Interval| if interval.is_new { Gaps::none } else { Gaps::all }(interval.period());
        self.intervals.iter().map(fresh).collect()
    }

    pub fn swept(&self) -> impl Iterator<Item = &Channel> + Clone {
        self.channels.iter().filter(|channel| channel.is_swept())
    }

    /// The channels that the planner tunes to.
    pub fn tuned(&self) -> impl Iterator<Item = &Channel> + Clone {
        self.channels.iter().filter(|channel| channel.radios > 0)
    }

    pub fn longest_period(&self) -> Micros {
        self.intervals.iter().map(Interval::period).max().unwrap_or_default()
    }

    /// The interval that most networks are expected to use.
    pub fn likeliest_period(&self) -> Micros {
        let likeliest = self.intervals.iter().max_by(|a, b| a.share.total_cmp(&b.share));
        likeliest.map(Interval::period).unwrap_or_default()
    }

    /// The intervals of the current sweep, in rising order.
    pub fn promised_intervals(&self) -> Vec<Tu> {
        let promised = self.intervals.iter().filter(|interval| !interval.is_new);
        let mut intervals: Vec<_> = promised.map(|interval| interval.tu).collect();
        intervals.sort_unstable();
        intervals
    }

    /// A dwell that straddles the end of a sweep counts for the next one only from there.
    pub fn in_this_sweep(&self, window: &Range<Moment>) -> Range<Moment> {
        window.start.max(self.began)..window.end.max(self.began)
    }

    /// Undoes those of a channel's provisional dwells that `is_void` picks.
    pub fn take_back(&mut self, index: usize, now: Moment, is_void: impl Fn(&Provisional) -> bool) {
        let channel = &mut self.channels[index];
        let void: Vec<_> = channel.provisional.extract_if(.., |dwell| is_void(dwell)).collect();
        for Provisional { window, time, .. } in void {
            let drift = max_drift(now - window.start) + Micros(1);
            for (position, interval) in self.intervals.iter().enumerate() {
                if !interval.is_new {
                    channel.gaps[position].reopen(window.start - drift..window.end + drift);
                }
                channel.ages[position] =
                    Ages::new(interval.period(), self.last_began.max(channel.since));
            }
            channel.listening.remove(time, &self.intervals);
        }
    }

    /// Begins the next sweep.
    pub fn start_over(&mut self, now: Moment) {
        self.intervals.iter_mut().for_each(|interval| interval.is_new = false);
        let fresh = self.fresh_gaps();
        for channel in &mut self.channels {
            channel.gaps.clone_from(&fresh);
            channel.provisional.clear();
            (channel.gaps_as_of, channel.drift_time, channel.kernel_listened) = Default::default();
        }
        (self.spent, self.last_began, self.began) = (Micros::ZERO, self.began, now);
    }

    /// How much of a channel the current sweep has covered, from 0 to 1. Each interval counts by
    /// its length, so that the figure follows the work and not the likelihood.
    pub fn progress(&self, channel: &Channel) -> f64 {
        if channel.radios == 0 {
            return (channel.kernel_listened.0 as f64 / KERNEL_LISTENING.0 as f64).min(1.0);
        }
        let promised =
            self.intervals.iter().zip(&channel.gaps).filter(|(interval, _)| !interval.is_new);
        let (open, all) = promised.fold((0.0, 0.0), |(open, all), (interval, gaps)| {
            let length = f64::from(interval.tu.0);
            (open + gaps.share() * length, all + length)
        });
        1.0 - open / all
    }

    /// The longest that any phase on a tuned channel has now gone without being listened to.
    pub fn longest_uncovered(&self, now: Moment) -> Option<Micros> {
        let oldest = self
            .tuned()
            .flat_map(|channel| channel.ages.iter().map(|ages| ages.oldest().max(channel.since)));
        oldest.min().map(|oldest| now - oldest)
    }
}
