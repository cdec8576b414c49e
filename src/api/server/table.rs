//! One encoded copy of the table, from which every client is served.
//!
//! A client holds only its place in it, a BSSID. So the copy can be renewed under a slow reader,
//! who still gets each network at most once, and pins no old copy in memory.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Backend, CHUNK_BYTES, Snapshot};
use crate::api::protocol::append_json;
use crate::units::Bssid;

/// How old a signal or a count may be. Whatever raises an event is never served stale.
const FRESH_FOR: Duration = Duration::from_millis(200);

#[derive(Default)]
pub(super) struct SharedTable(Mutex<Encoded>);

#[derive(Default)]
struct Encoded {
    /// The networks in order of BSSID, each after a comma.
    json: Vec<u8>,
    /// Where each begins.
    starts: Vec<(Bssid, usize)>,
    events: u64,
    taken: Option<Instant>,
}

/// One client's way through the table.
#[derive(Default)]
pub(super) struct Reading {
    /// For each chunk so far, its first BSSID and the number of events that it reflects.
    chunks: Vec<(Bssid, u64)>,
    /// The first BSSID that no chunk has spoken for.
    next: Option<Bssid>,
    begun: bool,
}

impl SharedTable {
    /// Makes the copy reflect every event up to now.
    pub async fn refresh(&self, backend: &dyn Backend) {
        let (now, events) = (Instant::now(), backend.feed().published());
        let will_do = |copy: &Encoded| {
            copy.events >= events && copy.taken.is_some_and(|taken| taken + FRESH_FOR > now)
        };
        if will_do(&self.lock()) {
            return;
        }
        // Lets the other waiting requests get this far, so that one renewal serves them all.
        tokio::task::yield_now().await;
        let mut copy = self.lock();
        if !will_do(&copy) {
            copy.renew(backend.snapshot());
        }
    }

    /// Appends the next networks, as items of a JSON array. Returns whether more are to come.
    pub fn read(&self, reading: &mut Reading, out: &mut Vec<u8>) -> bool {
        let copy = self.lock();
        let from = reading.next.unwrap_or(Bssid([0; 6]));
        let rest = &copy.starts[copy.starts.partition_point(|&(bssid, _)| bssid < from)..];
        let offset = |entry: Option<&(Bssid, usize)>| entry.map_or(copy.json.len(), |&(_, at)| at);
        let start = offset(rest.first());
        let left_out = rest.get(rest.partition_point(|&(_, at)| at < start + CHUNK_BYTES));
        if let [comma, networks @ ..] = &copy.json[start..offset(left_out)] {
            out.reserve_exact(networks.len() + 4);
            out.extend(std::mem::replace(&mut reading.begun, true).then_some(comma));
            out.extend(networks);
        }
        reading.chunks.push((from, copy.events));
        reading.next = left_out.map(|&(bssid, _)| bssid);
        reading.next.is_some()
    }

    fn lock(&self) -> MutexGuard<'_, Encoded> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Encoded {
    fn renew(&mut self, Snapshot { mut networks, events }: Snapshot) {
        networks.sort_by_cached_key(|network| network.bssid);
        self.json.clear();
        self.starts.clear();
        for network in networks {
            self.starts.push((network.bssid, self.json.len()));
            self.json.push(b',');
            append_json(&mut self.json, &network);
        }
        (self.events, self.taken) = (events, Some(Instant::now()));
    }
}

impl Reading {
    /// Whether what was read of a network, or its absence, already shows this event.
    pub fn reflects(&self, bssid: Bssid, event_number: u64) -> bool {
        let earlier = &self.chunks[..self.chunks.partition_point(|&(from, _)| from <= bssid)];
        earlier.last().is_some_and(|&(_, events)| event_number < events)
    }
}
