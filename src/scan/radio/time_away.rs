//! How long a connected radio has been away from its own channel in the last five minutes.

use std::collections::VecDeque;

use model::{Micros, Moment};

/// `off_channel_share` holds over any span of this length.
const WINDOW: Micros = Micros::from_secs(300);

/// The end and the length of each scan in the window, oldest first.
#[derive(Debug, Default)]
pub(super) struct TimeAway(VecDeque<(Moment, Micros)>);

impl TimeAway {
    pub fn add(&mut self, took: Micros, end: Moment) {
        self.0.push_back((end, took));
    }

    /// The part of the allowed time that would be left after one more scan, which is taken to be
    /// as long as the longest so far. It is 1 at most, and negative if that scan does not fit.
    pub fn part_left(&mut self, share: f64, now: Moment) -> f64 {
        while self.0.pop_front_if(|&mut (end, _)| now - end >= WINDOW).is_some() {}
        let lengths = || self.0.iter().map(|&(_, took)| took.as_secs_f64());
        let needed = lengths().sum::<f64>() + lengths().fold(0.0, f64::max);
        1.0 - needed / (share * WINDOW.as_secs_f64())
    }
}
