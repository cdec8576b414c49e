//! What the scan needs of the planner to test a radio that hears nothing.

use model::{Caveat, Frequency, Micros, Moment};

use super::Planner;
use crate::live::coverage::ListeningTime;
use crate::live::site::usual_channel_weight;

impl Planner {
    /// A radio's channels, beginning with those that are most used in the world.
    pub fn channels_by_use(&self, radio: usize) -> Vec<Frequency> {
        let mut channels = self.channels(radio);
        channels.sort_by(|&a, &b| usual_channel_weight(b).total_cmp(&usual_channel_weight(a)));
        channels
    }

    /// Takes back what a radio seemed to cover while it was deaf on these channels. The last sweep
    /// gets the caveat, and the current sweep starts again.
    pub fn forget_listening(&mut self, channels: &[Frequency], caveat: &Caveat, now: Moment) {
        self.sweep.add_caveat(caveat, Moment(0));
        self.sweep.restart(now);
        let coverage = &mut self.sweep.coverage;
        for channel in &mut coverage.channels {
            if channels.contains(&channel.freq) {
                channel.listening = ListeningTime::default();
                channel.listening.add(Micros::ZERO, &coverage.intervals);
            }
        }
    }
}
