//! One connection. Requests are answered in turn, until the client has no more or subscribes.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

use super::feed::Item;
use super::shared::Server;
use super::slots::{MAX_SUBSCRIBERS, Slot};
use super::table::{CHUNK_BYTES, ReadPosition};
use crate::protocol::{CLOSING, Lag, MAX_REQUEST_BYTES, Request, append_json, message, opening};
use crate::{ErrorCode, Refusal};
use model::{Bssid, EventKind, Lookup, Network, Period, Topic};

/// Keeps a stream of bad requests from using up the processor.
const BAD_REQUEST_PAUSE: Duration = Duration::from_millis(50);

pub(super) struct Connection<S> {
    server: Arc<Server>,
    slot: Arc<Slot>,
    stream: BufReader<S>,
}

impl<S: AsyncRead + AsyncWrite + Unpin> Connection<S> {
    pub fn new(server: Arc<Server>, stream: S) -> Self {
        let slot = server.slots.admit();
        Self { server, slot, stream: BufReader::with_capacity(MAX_REQUEST_BYTES, stream) }
    }

    /// An error only ever means that the client has left.
    pub async fn run(mut self) {
        let slot = self.slot.clone();
        tokio::select! {
            _ = self.answer_requests() => {}
            () = slot.evicted() => {}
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
                    // Not through `send`: a bad request does not count as activity.
                    if !line.trim_ascii().is_empty() {
                        self.stream.write_all(&message("error", &refusal)).await?;
                    }
                    tokio::time::sleep(BAD_REQUEST_PAUSE).await;
                }
            }
        }
    }

    async fn answer(&mut self, request: Request) -> io::Result<()> {
        match request {
            Request::Status {} => {
                self.send(&message("status", &self.server.backend.status())).await
            }
            Request::List {} => self.send_table("networks").await.map(drop),
            Request::Show { bssid } => {
                let network = self.server.network(move |backend| backend.network(bssid)).await?;
                self.send_network(bssid, network).await
            }
            Request::Locate { bssid } => {
                let network = self.server.network(move |backend| backend.locate(bssid)).await?;
                self.send_network(bssid, network).await
            }
            Request::Elements { bssid } => {
                self.send(&message("elements", &self.server.backend.elements(bssid))).await
            }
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
            Request::HistorySignal { bssid, since, until } => {
                self.send_history("signal", Topic::Signal(bssid), Period { since, until }).await
            }
            Request::HistoryListening { since, until } => {
                self.send_history("listening", Topic::Listening, Period { since, until }).await
            }
            Request::HistoryHeard { since, until } => {
                self.send_pages("heard", Topic::Heard, Period { since, until }).await
            }
            Request::HistoryWarnings { since, until } => {
                self.send_pages("events", Topic::Warnings, Period { since, until }).await
            }
            Request::HistoryTrack { since, until } => {
                self.send_pages("track", Topic::Track, Period { since, until }).await
            }
            Request::HistoryObservations { since, until } => {
                self.send_pages("observations", Topic::Observations, Period { since, until }).await
            }
        }
    }

    async fn send_network(&mut self, bssid: Bssid, network: Option<Network>) -> io::Result<()> {
        match network {
            Some(network) => self.send(&message("network", &network)).await,
            None => self.refuse(ErrorCode::NotFound, &format!("{bssid} is not in the table")).await,
        }
    }

    async fn send_table(&mut self, name: &str) -> io::Result<ReadPosition> {
        self.server.table.refresh(&self.server).await?;
        let mut position = ReadPosition::default();
        let mut chunk = opening(name);
        chunk.push(b'[');
        while self.server.table.read(&mut position, &mut chunk) {
            self.send(&chunk).await?;
            chunk.clear();
        }
        chunk.push(b']');
        chunk.extend(CLOSING);
        self.send(&chunk).await?;
        Ok(position)
    }

    async fn watch(&mut self) -> io::Result<()> {
        if !self.server.slots.subscribe(&self.slot) {
            let reason = format!("the daemon has {MAX_SUBSCRIBERS} subscribers; end one of them");
            return self.refuse(ErrorCode::Busy, &reason).await;
        }
        loop {
            // In this order, an event is in the snapshot or in the ring, or in both.
            let feed = self.server.backend.feed();
            let (events, first) = (feed.subscribe(), feed.raised());
            let snapshot = self.send_table("snapshot").await?;
            let (active, warnings_before) = self.server.backend.active_warnings();
            for event in active {
                self.send(&message("event", &event)).await?;
            }
            let first_missed = self.send_events(events, first, &snapshot, warnings_before).await?;
            let missed = self.server.backend.feed().raised() - first_missed;
            self.send(&message("lagged", &Lag { missed })).await?;
        }
    }

    /// Sends events from number `next` on, until one is no longer to be had. Returns its number.
    /// The client already knows the beginnings and ends with numbers below `warnings_before`.
    async fn send_events(
        &mut self,
        mut events: Receiver<Item>,
        mut next: u64,
        snapshot: &ReadPosition,
        warnings_before: u64,
    ) -> io::Result<u64> {
        let mut chunk = Vec::new();
        loop {
            if !chunk.is_empty() && (events.is_empty() || chunk.len() >= CHUNK_BYTES / 2) {
                self.send(&std::mem::take(&mut chunk)).await?;
            }
            self.slot.mark_waiting_for_event();
            match events.recv().await {
                Ok(Item::Event(numbered)) => {
                    next = next.max(numbered.number + 1);
                    let (event, number) = (&numbered.event, numbered.number);
                    let is_known = match event.kind {
                        // A warning without `since` is a single event, which no snapshot shows.
                        EventKind::Warning | EventKind::WarningOver => {
                            event.since.is_some() && number < warnings_before
                        }
                        _ => snapshot.reflects(event.network.bssid, number),
                    };
                    if !is_known {
                        chunk.extend(numbered.line());
                    }
                }
                // Those events came before this subscription.
                Ok(Item::Gap(end)) if end <= next => {}
                Ok(Item::Gap(_)) | Err(RecvError::Lagged(_)) => {
                    self.send(&chunk).await?;
                    return Ok(next);
                }
                Err(RecvError::Closed) => return Err(io::ErrorKind::BrokenPipe.into()),
            }
        }
    }

    async fn send_history(&mut self, name: &str, topic: Topic, period: Period) -> io::Result<()> {
        let mut lookup = Lookup { topic, period, after: None };
        let mut chunk = opening(name);
        let mut separator = None;
        chunk.push(b'[');
        loop {
            let page = match self.server.look_up(lookup.clone()).await {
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

    /// Sends a message for each page, so that the client need not hold the whole list either.
    async fn send_pages(&mut self, name: &str, topic: Topic, period: Period) -> io::Result<()> {
        let mut lookup = Lookup { topic, period, after: None };
        loop {
            let page = match self.server.look_up(lookup.clone()).await {
                Ok(page) => page,
                Err(refusal) => return self.send(&message("error", &refusal)).await,
            };
            let mut line = opening(name);
            append_json(&mut line, &page.records);
            line.extend(format!(r#","more":{}"#, page.next.is_some()).bytes());
            line.extend(CLOSING);
            self.send(&line).await?;
            lookup.after = page.next;
            if lookup.after.is_none() {
                return Ok(());
            }
        }
    }

    async fn refuse(&mut self, code: ErrorCode, reason: &str) -> io::Result<()> {
        self.send(&message("error", &Refusal::new(code, reason))).await
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.slot.mark_waiting_for_client();
        self.stream.write_all(bytes).await
    }
}
