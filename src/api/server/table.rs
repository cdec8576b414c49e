//! One encoded copy of the table, from which every client is served.
//!
//! A client holds only its place in it, a BSSID. So the copy can be renewed under a slow reader,
//! who still gets each network at most once, and pins no old copy in memory.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::{Backend, Snapshot};
use crate::protocol::append_json;
use model::{Bssid, Network};

/// Output is gathered until it is this long.
pub(super) const CHUNK_BYTES: usize = 32 * 1024;

#[derive(Default)]
pub(super) struct SharedTable(Mutex<Encoded>);

#[derive(Default)]
pub(super) struct Encoded {
    /// In order of BSSID.
    chunks: Vec<Chunk>,
    /// How many events all chunks reflect.
    pub events: u64,
    pub taken: Option<Instant>,
}

/// One or more networks.
struct Chunk {
    /// Their JSON, each after a comma. Most of it is field names, so LZ4 saves most of the memory.
    compressed: Box<[u8]>,
    /// Where each begins, before compression.
    starts: Vec<(Bssid, usize)>,
    /// How many events they reflect.
    events: u64,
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
    /// Appends the next networks, as items of a JSON array. Returns whether more are to come.
    pub fn read(&self, position: &mut ReadPosition, out: &mut Vec<u8>) -> bool {
        let copy = self.lock();
        let from = position.next.unwrap_or(Bssid([0; 6]));
        let is_read = |chunk: &Chunk| chunk.starts.last().is_some_and(|&(last, _)| last < from);
        let mut rest = copy.chunks[copy.chunks.partition_point(is_read)..].iter();
        let chunk = rest.next();
        let json = chunk.and_then(|chunk| chunk.json_from(from)).unwrap_or_default();
        if let [comma, networks @ ..] = &json[..] {
            out.reserve_exact(networks.len() + 4);
            out.extend(std::mem::replace(&mut position.begun, true).then_some(comma));
            out.extend(networks);
        }
        position.chunks.push((from, chunk.map_or(copy.events, |chunk| chunk.events)));
        position.next = rest.next().map(|chunk| chunk.starts[0].0);
        position.next.is_some()
    }

    pub fn lock(&self) -> MutexGuard<'_, Encoded> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Encoded {
    pub fn new(backend: &dyn Backend) -> Self {
        let first = backend.snapshot();
        let (events, mut part, mut chunks) = (first.events, Some(first), Vec::new());
        while let Some(Snapshot { mut networks, events }) = part {
            networks.sort_by_cached_key(|network| network.bssid);
            let last = networks.last().map(|network| network.bssid);
            let mut networks = networks.into_iter();
            chunks.extend(std::iter::from_fn(|| Chunk::take(&mut networks, events)));
            part = last.and_then(|last| backend.snapshot_after(last));
        }
        Self { chunks, events, taken: Some(Instant::now()) }
    }
}

impl Chunk {
    /// Takes as many networks as fill one. `None` if none are left.
    fn take(networks: &mut impl Iterator<Item = Network>, events: u64) -> Option<Self> {
        let (mut json, mut starts) = (Vec::new(), Vec::new());
        while json.len() < CHUNK_BYTES
            && let Some(network) = networks.next()
        {
            starts.push((network.bssid, json.len()));
            json.push(b',');
            append_json(&mut json, &network);
        }
        let compress = || lz4_flex::compress_prepend_size(&json).as_slice().into();
        (!starts.is_empty()).then(|| Self { compressed: compress(), starts, events })
    }

    /// The JSON of the networks from this BSSID on.
    fn json_from(&self, from: Bssid) -> Option<Vec<u8>> {
        let &(_, start) = self.starts.iter().find(|&&(bssid, _)| bssid >= from)?;
        let json = lz4_flex::decompress_size_prepended(&self.compressed);
        let mut json = json.expect("`take` compressed these bytes");
        json.drain(..start);
        Some(json)
    }
}

impl ReadPosition {
    /// Whether what was read of a network, or its absence, already shows this event.
    pub fn reflects(&self, bssid: Bssid, event_number: u64) -> bool {
        let earlier = &self.chunks[..self.chunks.partition_point(|&(from, _)| from <= bssid)];
        earlier.last().is_some_and(|&(_, events)| event_number < events)
    }
}
