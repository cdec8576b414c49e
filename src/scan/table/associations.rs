//! Learns a hidden name from an association that the access point accepts.
//!
//! A request alone proves nothing, since a client may ask for any name. Nothing about the client
//! is kept: a request waits for its response under a 16-bit keyed hash.

use std::collections::VecDeque;
use std::hash::RandomState;

use jiff::{SignedDuration, Timestamp};

use dot11::{Association, AssociationStep, Frame, Name};
use model::Bssid;

/// How many requests wait for a response, and how many accepted names for their network's beacon.
const MAX_WAITING: usize = 64;
const RESPONSE_TIMEOUT: SignedDuration = SignedDuration::from_secs(5);

#[derive(Debug)]
struct Request {
    bssid: Bssid,
    exchange: u16,
    name: Name,
    time: Timestamp,
}

#[derive(Debug, Default)]
pub(super) struct Associations {
    key: RandomState,
    requests: VecDeque<Request>,
    /// Names that were accepted by networks which are not in the table yet.
    early: VecDeque<(Bssid, Name)>,
}

impl Associations {
    /// Returns a network and its name, if the frame accepts a request for that name.
    pub fn hear(&mut self, frame: &Frame, time: Timestamp) -> Option<(Bssid, Name)> {
        let Association { bssid, exchange, step } = frame.association(&self.key)?;
        self.requests.retain(|asked| time.duration_since(asked.time).abs() <= RESPONSE_TIMEOUT);
        let index = self
            .requests
            .iter()
            .position(|asked| (asked.bssid, asked.exchange) == (bssid, exchange));
        let request = index.and_then(|index| self.requests.remove(index));
        match step {
            AssociationStep::Accepted => return Some((bssid, request?.name)),
            AssociationStep::Refused => {}
            AssociationStep::Requested(name) => {
                push_bounded(&mut self.requests, Request { bssid, exchange, name, time });
            }
        }
        None
    }

    /// Keeps an accepted name until its network is found.
    pub fn keep(&mut self, bssid: Bssid, name: Name) {
        self.take(bssid);
        push_bounded(&mut self.early, (bssid, name));
    }

    pub fn take(&mut self, bssid: Bssid) -> Option<Name> {
        let index = self.early.iter().position(|&(kept, _)| kept == bssid)?;
        self.early.remove(index).map(|(_, name)| name)
    }
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T) {
    if queue.len() == MAX_WAITING {
        queue.pop_front();
    }
    queue.push_back(item);
}
