//! The swept intervals, and how long a channel has been listened to.

use model::{Micros, Tu};

use crate::live::reception::{ByClass, CLASSES, unheard_after};
use crate::live::wide::PartUse;

#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub tu: Tu,
    /// The share of networks that is expected to use it.
    pub share: f64,
    /// It came after the current sweep began, which therefore does not wait for it.
    pub is_new: bool,
}

impl Interval {
    pub fn period(&self) -> Micros {
        self.tu.into()
    }

    /// The share of a channel's networks whose beacon is due in one microsecond of new phases.
    pub fn rate(&self) -> f64 {
        self.share / self.period().0 as f64
    }
}

/// All the listening on one channel since the start, whatever its phases.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListeningTime {
    pub time: Micros,
    /// The part of that which earned no coverage, as it was on a secondary channel with much loss.
    pub uncovered: Micros,
    /// For each interval, the chance of each class of reception to be unheard after that time.
    unheard: Vec<ByClass>,
}

impl ListeningTime {
    /// The time in periods, which is how many beacons of a network were listened for.
    pub fn intervals(&self, period: Micros) -> f64 {
        self.time.0 as f64 / period.0 as f64
    }

    /// The chance of each class to have been heard, given the share of networks on each interval.
    pub fn heard(&self, interval_shares: &[f64]) -> ByClass {
        let mut heard = [1.0_f64; CLASSES];
        for (share, unheard) in interval_shares.iter().zip(&self.unheard) {
            heard.iter_mut().zip(unheard).for_each(|(heard, unheard)| *heard -= share * unheard);
        }
        heard.map(|chance| chance.max(0.0))
    }

    /// Adds a dwell that heard this channel as well as `usage` says.
    pub fn add_part(&mut self, time: Micros, usage: PartUse, intervals: &[Interval]) {
        let time = Micros((time.0 as f64 * usage.share) as u64);
        if !usage.covers {
            self.uncovered += time;
        }
        self.add(time, intervals);
    }

    pub fn remove(&mut self, time: Micros, intervals: &[Interval]) {
        self.time = self.time - time;
        self.add(Micros::ZERO, intervals);
    }

    pub fn add(&mut self, time: Micros, intervals: &[Interval]) {
        self.time += time;
        self.unheard = intervals
            .iter()
            .map(|interval| unheard_after(self.intervals(interval.period())))
            .collect();
    }
}
