//! How many switches a radio has made, and how late the latest ones began.

use std::collections::VecDeque;

use model::Micros;

const SAMPLES: usize = 1_024;

#[derive(Debug, Default)]
pub(super) struct Lateness {
    pub switches: u64,
    latest: VecDeque<Micros>,
}

impl Lateness {
    pub fn add(&mut self, lateness: Micros) {
        self.switches += 1;
        if self.latest.len() == SAMPLES {
            self.latest.pop_front();
        }
        self.latest.push_back(lateness);
    }

    pub fn percentile(&self, percent: usize) -> Option<Micros> {
        let rank = (self.latest.len() * percent).div_ceil(100).checked_sub(1)?;
        Some(*Vec::from(self.latest.clone()).select_nth_unstable(rank).1)
    }
}
