//! One connection. Requests are answered in turn, until the client has no more or subscribes.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

use super::feed::Entry;
use super::seats::{MAX_SUBSCRIBERS, Seat};
use super::table::Reading;
use super::{CHUNK_BYTES, Server};
use crate::api::protocol::{CLOSING, Lag, MAX_REQUEST_BYTES, Request};
use crate::api::protocol::{append_json, message, opening};
use crate::api::{ErrorCode, EventKind, Lookup, Page, Period, Refusal, Topic};

/// Keeps a stream of rubbish from using up the processor.
const PAUSE_AFTER_RUBBISH: Duration = Duration::from_millis(50);
/// How often a subscriber in quiet air is checked for still being there.
const PROBE_INTERVAL: Duration = Duration::from_secs(5);

pub(super) struct Conversation<S> {
    server: Arc<Server>,
    seat: Arc<Seat>,
    stream: BufReader<S>,
}

impl<S: AsyncRead + AsyncWrite + Unpin> Conversation<S> {
    pub fn new(server: Arc<Server>, stream: S) -> Self {
        let seat = server.seats.admit();
        Self { server, seat, stream: BufReader::with_capacity(MAX_REQUEST_BYTES, stream) }
    }

    /// An error only ever means that the client has left.
    pub async fn run(mut self) {
        let seat = self.seat.clone();
        tokio::select! {
            _ = self.answer_requests() => {}
            () = seat.evicted() => {}
        }
    }

    async fn answer_requests(&mut self) -> io::Result<()> {
        let mut line = Vec::new();
        loop {
            line.clear();
            let mut limited = (&mut self.stream).take(MAX_REQUEST_BYTES as u64);
            if limited.read_until(b'\n', &mut line).await? == 0 {
                return Ok(());
            }
            if line.len() == MAX_REQUEST_BYTES && !line.ends_with(b"\n") {
                let reason = format!("a request has at most {MAX_REQUEST_BYTES} bytes");
                return self.refuse(ErrorCode::BadRequest, &reason).await;
            }
            match Request::parse(&line) {
                Ok(request) => {
                    self.answer(request).await?;
                    tokio::task::yield_now().await;
                }
                Err(refusal) => {
                    // Not through `send`: rubbish earns no claim to the seat.
                    if !line.trim_ascii().is_empty() {
                        self.stream.write_all(&message("error", &refusal)).await?;
                    }
                    tokio::time::sleep(PAUSE_AFTER_RUBBISH).await;
                }
            }
        }
    }

    async fn answer(&mut self, request: Request) -> io::Result<()> {
        let backend = &self.server.backend;
        match request {
            Request::Status {} => self.send(&message("status", &backend.status())).await,
            Request::List {} => self.send_table("networks").await.map(drop),
            Request::Show { bssid } => match backend.network(bssid) {
                Some(network) => self.send(&message("network", &network)).await,
                None => {
                    self.refuse(ErrorCode::NotFound, &format!("{bssid} is not in the table")).await
                }
            },
            Request::Watch {} => self.watch().await,
            Request::HistoryNew { since, until } => {
                self.send_history("networks", Topic::New, Period { since, until }).await
            }
            Request::HistoryNamed { name } => {
                self.send_history("networks", Topic::Named(name), Period::default()).await
            }
            Request::HistoryEvents { bssid, since, until } => {
                self.send_history("events", Topic::Events(bssid), Period { since, until }).await
            }
            Request::HistorySpans { bssid, since, until } => {
                self.send_history("spans", Topic::Spans(bssid), Period { since, until }).await
            }
        }
    }

    async fn send_table(&mut self, name: &str) -> io::Result<Reading> {
        self.server.table.refresh(&*self.server.backend).await;
        let mut reading = Reading::default();
        let mut chunk = opening(name);
        chunk.push(b'[');
        while self.server.table.read(&mut reading, &mut chunk) {
            self.send(&chunk).await?;
            chunk.clear();
        }
        chunk.push(b']');
        chunk.extend(CLOSING);
        self.send(&chunk).await?;
        Ok(reading)
    }

    async fn watch(&mut self) -> io::Result<()> {
        if !self.server.seats.subscribe(&self.seat) {
            let reason = format!("the daemon has {MAX_SUBSCRIBERS} subscribers; end one of them");
            return self.refuse(ErrorCode::Busy, &reason).await;
        }
        loop {
            // In this order, an event is in the snapshot or in the ring, or in both.
            let events = self.server.backend.feed().subscribe();
            let snapshot = self.send_table("snapshot").await?;
            let missed = self.send_events(events, &snapshot).await?;
            self.send(&message("lagged", &Lag { missed })).await?;
        }
    }

    /// Goes on until the client has fallen behind, and returns by how many events.
    async fn send_events(
        &mut self,
        mut events: Receiver<Arc<Entry>>,
        snapshot: &Reading,
    ) -> io::Result<u64> {
        let mut chunk = Vec::new();
        loop {
            if !chunk.is_empty() && (events.is_empty() || chunk.len() >= CHUNK_BYTES / 2) {
                self.send(&std::mem::take(&mut chunk)).await?;
            }
            self.seat.await_event();
            match tokio::time::timeout(PROBE_INTERVAL, events.recv()).await {
                Ok(Ok(entry)) => {
                    // No snapshot shows a warning.
                    if entry.event.kind == EventKind::Warning
                        || !snapshot.reflects(entry.event.network.bssid, entry.number)
                    {
                        chunk.extend(entry.line());
                    }
                }
                Ok(Err(RecvError::Lagged(overwritten))) => {
                    self.send(&chunk).await?;
                    return Ok(overwritten + events.len() as u64);
                }
                Ok(Err(RecvError::Closed)) => return Err(io::ErrorKind::BrokenPipe.into()),
                // Reading cannot tell a client that has left from one that has only half-closed.
                // Writing nothing can.
                Err(_quiet) => drop(self.stream.write(&[]).await?),
            }
        }
    }

    async fn send_history(&mut self, name: &str, topic: Topic, period: Period) -> io::Result<()> {
        let mut lookup = Lookup { topic, period, after: None };
        let mut chunk = opening(name);
        let mut separator = None;
        chunk.push(b'[');
        loop {
            let page = match self.look_up(lookup.clone()).await {
                Ok(page) => page,
                Err(refusal) if lookup.after.is_none() => {
                    return self.send(&message("error", &refusal)).await;
                }
                // Part of the list is out already, so the error joins it in the same message.
                Err(refusal) => {
                    chunk.extend(br#"],"error":"#);
                    append_json(&mut chunk, &refusal);
                    break;
                }
            };
            for record in page.records {
                chunk.extend(separator.replace(b','));
                append_json(&mut chunk, &record);
            }
            lookup.after = page.next;
            if lookup.after.is_none() {
                chunk.push(b']');
                break;
            }
            self.send(&std::mem::take(&mut chunk)).await?;
        }
        chunk.extend(CLOSING);
        self.send(&chunk).await
    }

    async fn look_up(&mut self, lookup: Lookup) -> Result<Page, Refusal> {
        let backend = self.server.backend.clone();
        let _turn = self.server.history_turn.acquire().await;
        let outcome = tokio::task::spawn_blocking(move || backend.history(&lookup)).await;
        outcome
            .unwrap_or_else(|error| Err(error.to_string()))
            .map_err(|reason| Refusal::new(ErrorCode::NoHistory, &reason))
    }

    async fn refuse(&mut self, code: ErrorCode, reason: &str) -> io::Result<()> {
        self.send(&message("error", &Refusal::new(code, reason))).await
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.seat.await_client();
        self.stream.write_all(bytes).await
    }
}
