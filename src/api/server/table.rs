//! One encoded copy of the table, from which every client is served.
//!
//! A client holds only its place in it, a BSSID. So the copy can be renewed under a slow reader,
//! who still gets each network at most once, and pins no old copy in memory.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{CHUNK_BYTES, Server, Snapshot};
use crate::api::protocol::append_json;
use crate::units::Bssid;

/// How old a signal or a count may be. Whatever raises an event is never served stale.
const MAX_AGE: Duration = Duration::from_millis(200);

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

/// How far one client has read.
#[derive(Default)]
pub(super) struct ReadPosition {
    /// For each chunk so far, its first BSSID and the number of events that it reflects.
    chunks: Vec<(Bssid, u64)>,
    /// The first BSSID that no chunk covers.
    next: Option<Bssid>,
    begun: bool,
}

impl SharedTable {
    /// Makes the copy reflect every event up to now.
    pub async fn refresh(&self, server: &Server) -> io::Result<()> {
        let (now, events) = (Instant::now(), server.backend.feed().raised());
        let is_current = || {
            let copy = self.lock();
            copy.events >= events && copy.taken.is_some_and(|taken| taken + MAX_AGE > now)
        };
        if is_current() {
            return Ok(());
        }
        // Requests that queue here are all served by the next renewal.
        let guard = server.table_calls.clone().lock_owned().await;
        if !is_current() {
            let snapshot = server.blocking(guard, |backend| backend.snapshot()).await?;
            self.lock().renew(snapshot);
        }
        Ok(())
    }

    /// Appends the next networks, as items of a JSON array. Returns whether more are to come.
    pub fn read(&self, position: &mut ReadPosition, out: &mut Vec<u8>) -> bool {
        let copy = self.lock();
        let from = position.next.unwrap_or(Bssid([0; 6]));
        let rest = &copy.starts[copy.starts.partition_point(|&(bssid, _)| bssid < from)..];
        let offset = |entry: Option<&(Bssid, usize)>| entry.map_or(copy.json.len(), |&(_, at)| at);
        let start = offset(rest.first());
        let left_out = rest.get(rest.partition_point(|&(_, at)| at < start + CHUNK_BYTES));
        if let [comma, networks @ ..] = &copy.json[start..offset(left_out)] {
            out.reserve_exact(networks.len() + 4);
            out.extend(std::mem::replace(&mut position.begun, true).then_some(comma));
            out.extend(networks);
        }
        position.chunks.push((from, copy.events));
        position.next = left_out.map(|&(bssid, _)| bssid);
        position.next.is_some()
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

impl ReadPosition {
    /// Whether what was read of a network, or its absence, already shows this event.
    pub fn reflects(&self, bssid: Bssid, event_number: u64) -> bool {
        let earlier = &self.chunks[..self.chunks.partition_point(|&(from, _)| from <= bssid)];
        earlier.last().is_some_and(|&(_, events)| event_number < events)
    }
}
