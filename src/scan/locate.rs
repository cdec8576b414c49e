//! Lets a client that follows one network's signal have it revisited sooner.
//!
//! Each request causes one revisit, so the effect ends when the client leaves. Urgent revisits get
//! only a share of the radio's time, so no client can stop the sweep. The limit on requests here
//! leaves a part of that share for own networks.

use super::Scanner;
use model::{Bssid, Micros, Moment, Network};

/// All clients together get one revisit in this time.
const PACE: Micros = Micros::from_millis(250);

impl Scanner {
    /// The network as it is now.
    pub fn locate(&mut self, bssid: Bssid, now: Moment) -> Option<Network> {
        if now >= self.next_locate && self.table.revisit_by(bssid, now) {
            self.next_locate = now + PACE;
        }
        self.table.get(bssid)
    }
}
