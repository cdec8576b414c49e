//! Networks that a neighbour report names, and that have not been heard themselves.

use std::collections::BTreeMap;

use crate::units::{Bssid, Frequency};

const MAX_LEADS: usize = 64;
/// One visit may lose the beacon. After three, the network is probably out of range.
const VISITS: u8 = 3;

#[derive(Debug, Default)]
pub(super) struct Leads(BTreeMap<Bssid, Lead>);

#[derive(Debug)]
struct Lead {
    freq: Frequency,
    visits: u8,
}

impl Leads {
    pub fn open(&mut self, bssid: Bssid, freq: Frequency) {
        if self.0.len() < MAX_LEADS {
            self.0.insert(bssid, Lead { freq, visits: 0 });
        }
    }

    pub fn close(&mut self, bssid: Bssid) {
        self.0.remove(&bssid);
    }

    /// Counts a visit to a channel, and tells whether a lead there calls for another.
    pub fn outlast_visit(&mut self, freq: Frequency) -> bool {
        self.0.retain(|_, lead| {
            lead.visits += u8::from(lead.freq == freq);
            lead.visits < VISITS
        });
        self.0.values().any(|lead| lead.freq == freq)
    }
}
