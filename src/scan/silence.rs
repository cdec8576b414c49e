//! Tells a radio that has gone deaf from air that has gone quiet.

use crate::units::{Micros, Moment};

/// Interference can blot out a dwell or two; a shorter silence proves nothing.
const SHORTEST_SILENCE: Micros = Micros::from_secs(3);
const LONGEST_PAUSE: Micros = Micros::from_secs(300);

/// Fewer networks than this may well have been switched off together.
const TOO_MANY_TO_VANISH: usize = 3;

#[derive(Debug, Default)]
pub(super) struct Silence {
    last_frame: Moment,
    /// The last frame or reopening.
    since: Moment,
    /// Beacons of known networks that were due since then, and listened for.
    missed: f64,
    reopenings: u32,
}

impl Silence {
    pub fn broken(&mut self, at: Moment) {
        *self = Self { last_frame: at, since: at, missed: 0.0, reopenings: 0 };
    }

    pub fn add_missed(&mut self, chances: f64) {
        self.missed += chances;
    }

    /// Whether to reopen the radio now. Each try that does not help doubles the wait for the next.
    pub fn calls_for_reopening(&mut self, missed_limit: f64, now: Moment) -> bool {
        let patience = (SHORTEST_SILENCE * (1 << self.reopenings.min(16))).min(LONGEST_PAUSE);
        let due = self.missed >= missed_limit && now - self.since >= patience;
        if due {
            (self.since, self.missed) = (now, 0.0);
            self.reopenings = self.reopenings.saturating_add(1);
        }
        due
    }

    pub fn seems_deaf(&self, known_networks: usize) -> bool {
        self.reopenings > 0 && known_networks >= TOO_MANY_TO_VANISH
    }

    /// Whether the radio's failure to hear a network up to `moment` can be believed.
    pub fn vouches_for(&self, moment: Moment, known_networks: usize) -> bool {
        self.last_frame > moment || (self.reopenings > 0 && !self.seems_deaf(known_networks))
    }
}
