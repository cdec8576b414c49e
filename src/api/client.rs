//! A blocking client. All text that it hands out is safe to print, whatever the peer sent.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};
use serde_json::Value;

use super::protocol::{Message, Request};
use super::{ClientError, DEFAULT_SOCKET, ErrorCode, SOCKET_VARIABLE};
use model::{
    Bssid, Element, Event, ListeningLog, Network, Period, SignalSample, Span, Status, is_printable,
    printable,
};

const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_MESSAGE_BYTES: u64 = 1 << 30;

/// A connection to the daemon. A call gives up once the daemon has been silent for 10 s.
///
/// After any error but [`ClientError::Refused`], connect anew.
#[derive(Debug)]
pub struct Client {
    socket: PathBuf,
    stream: BufReader<UnixStream>,
}

impl Client {
    /// The path in `BEACONWATCH_SOCKET`, or else [`DEFAULT_SOCKET`].
    pub fn default_socket() -> PathBuf {
        let chosen = std::env::var_os(SOCKET_VARIABLE).filter(|path| !path.is_empty());
        chosen.map_or_else(|| DEFAULT_SOCKET.into(), PathBuf::from)
    }

    /// Connects to [`Client::default_socket`].
    pub fn connect_default() -> Result<Self, ClientError> {
        Self::connect(Self::default_socket())
    }

    /// Connects to the daemon that listens on `socket`.
    pub fn connect(socket: impl AsRef<Path>) -> Result<Self, ClientError> {
        let socket = socket.as_ref();
        let stream = connect(socket).map_err(|error| ClientError::of_io(socket, &error))?;
        Ok(Self { socket: socket.to_owned(), stream: BufReader::with_capacity(1 << 16, stream) })
    }

    /// How the scan is doing.
    pub fn status(&mut self) -> Result<Status, ClientError> {
        self.ask(Request::Status {}, |message| message.status)
    }

    /// Every network in the table, lost ones too, in order of BSSID.
    pub fn networks(&mut self) -> Result<Vec<Network>, ClientError> {
        self.ask(Request::List {}, |message| message.networks)
    }

    /// One network, if it is in the table.
    pub fn network(&mut self, bssid: Bssid) -> Result<Option<Network>, ClientError> {
        self.ask_for_network(Request::Show { bssid })
    }

    /// The same without its access point, and has the daemon listen for it again soon. Call it a
    /// few times a second to follow a signal. All clients together get four revisits a second.
    pub fn locate(&mut self, bssid: Bssid) -> Result<Option<Network>, ClientError> {
        self.ask_for_network(Request::Locate { bssid })
    }

    fn ask_for_network(&mut self, request: Request) -> Result<Option<Network>, ClientError> {
        match self.ask(request, |message| message.network) {
            Err(ClientError::Refused(refusal)) if refusal.code == ErrorCode::NotFound => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// The elements of a network's latest beacon; none if the daemon holds no beacon of it.
    pub fn elements(&mut self, bssid: Bssid) -> Result<Vec<Element>, ClientError> {
        self.ask(Request::Elements { bssid }, |message| message.elements)
    }

    /// The networks in the history that were first ever seen in `period`, oldest first.
    pub fn new_networks(&mut self, period: Period) -> Result<Vec<Network>, ClientError> {
        let Period { since, until } = period;
        self.ask(Request::HistoryNew { since, until }, |message| message.networks)
    }

    /// The networks in the history whose latest SSID or mesh ID is `name`, ignoring ASCII case.
    pub fn networks_in_history(&mut self, name: &str) -> Result<Vec<Network>, ClientError> {
        self.ask(Request::HistoryNamed { name: name.to_owned() }, |message| message.networks)
    }

    /// The events in the history, of one network or of all, oldest first.
    pub fn events(
        &mut self,
        bssid: Option<Bssid>,
        period: Period,
    ) -> Result<Vec<Event>, ClientError> {
        let Period { since, until } = period;
        self.ask(Request::HistoryEvents { bssid, since, until }, |message| message.events)
    }

    /// When a network was up, when it was down, and when that is unknown; oldest first.
    pub fn spans(&mut self, bssid: Bssid, period: Period) -> Result<Vec<Span>, ClientError> {
        let Period { since, until } = period;
        self.ask(Request::HistorySpans { bssid, since, until }, |message| message.spans)
    }

    /// A network's signal and reception over time, oldest first. There is no sample for a time in
    /// which it was not heard, or in which the sensor moved.
    pub fn signal(
        &mut self,
        bssid: Bssid,
        period: Period,
    ) -> Result<Vec<SignalSample>, ClientError> {
        let Period { since, until } = period;
        self.ask(Request::HistorySignal { bssid, since, until }, |message| message.signal)
    }

    /// When the sensor listened, and its sweeps.
    #[doc(hidden)]
    pub fn listening(&mut self, period: Period) -> Result<ListeningLog, ClientError> {
        let Period { since, until } = period;
        let request = Request::HistoryListening { since, until };
        self.ask(request, |message| Some(message.listening?.pop().unwrap_or_default()))
    }

    /// Turns the connection into a stream of updates, which begins with a snapshot.
    pub fn watch(mut self) -> Result<Subscription, ClientError> {
        let snapshot = self.ask(Request::Watch {}, |message| message.snapshot)?;
        // There may be no event for hours.
        self.stream.get_ref().set_read_timeout(None).map_err(|error| self.error(&error))?;
        Ok(Subscription { client: Some(self), first: Some(Update::Snapshot(snapshot)) })
    }

    fn ask<T>(
        &mut self,
        request: Request,
        pick: impl Fn(Message) -> Option<T>,
    ) -> Result<T, ClientError> {
        self.send(request)?;
        self.receive(pick)
    }

    pub(super) fn send(&mut self, request: Request) -> Result<(), ClientError> {
        self.stream.get_mut().write_all(&request.to_line()).map_err(|error| self.error(&error))
    }

    /// Closes the connection, so that the rest of a reply is not read as the next answer.
    pub(super) fn close(&self) {
        let _ = self.stream.get_ref().shutdown(std::net::Shutdown::Both);
    }

    /// Reads up to the first message for which `pick` returns a value.
    pub(super) fn receive<T>(
        &mut self,
        pick: impl Fn(Message) -> Option<T>,
    ) -> Result<T, ClientError> {
        loop {
            let mut message = self.read_message().map_err(|error| {
                self.close();
                self.error(&error)
            })?;
            if let Some(refusal) = message.error.take() {
                return Err(ClientError::Refused(refusal));
            }
            if let Some(wanted) = pick(message) {
                return Ok(wanted);
            }
        }
    }

    fn read_message(&mut self) -> io::Result<Message> {
        let mut line = Vec::new();
        let length = (&mut self.stream).take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut line)?;
        if length as u64 == MAX_MESSAGE_BYTES {
            return Err(io::Error::other("its reply is over 1 GiB long; ask for less"));
        }
        if line.pop() != Some(b'\n') {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        decode(&String::from_utf8(line).map_err(io::Error::other)?).map_err(|error| {
            let error = printable(error.to_string().as_bytes());
            io::Error::other(format!("its reply is not valid ({error})"))
        })
    }

    fn error(&self, error: &io::Error) -> ClientError {
        ClientError::of_io(&self.socket, error)
    }
}

/// The timeouts come first, since `connect` itself blocks once a frozen daemon's backlog is full.
fn connect(socket: &Path) -> io::Result<UnixStream> {
    let (family, flags) = (AddressFamily::UNIX, SocketFlags::CLOEXEC);
    let stream =
        UnixStream::from(rustix::net::socket_with(family, SocketType::STREAM, flags, None)?);
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    rustix::net::connect(&stream, &SocketAddrUnix::new(socket)?)?;
    Ok(stream)
}

/// Escapes unprintable text. That is slow, and skipped for the daemon, which escapes its own.
fn decode(line: &str) -> serde_json::Result<Message> {
    if is_plainly_printable(line) {
        return serde_json::from_str(line);
    }
    serde_json::from_value(escaped(serde_json::from_str(line)?))
}

/// Whether all text in this JSON is printable. Any escape but `\\` and `\"` counts against it.
pub fn is_plainly_printable(mut json: &str) -> bool {
    // No control below the space can stand in a JSON string but as an escape.
    while let Some(at) = json.bytes().position(|byte| byte == b'\\' || byte > b'~') {
        let mut rest = json[at..].chars();
        let is_plain = match rest.next() {
            Some('\\') => matches!(rest.next(), Some('\\' | '"')),
            other => other.is_some_and(is_printable),
        };
        if !is_plain {
            return false;
        }
        json = rest.as_str();
    }
    true
}

fn escaped(value: Value) -> Value {
    match value {
        Value::String(text) => printable(text.as_bytes()).into(),
        Value::Array(items) => items.into_iter().map(escaped).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .map(|(name, value)| (printable(name.as_bytes()), escaped(value)))
            .collect(),
        other => other,
    }
}

/// The updates that follow [`Client::watch`]. It blocks for each, and ends after the first error.
#[derive(Debug)]
pub struct Subscription {
    client: Option<Client>,
    first: Option<Update>,
}

/// One step of a [`Subscription`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Update {
    /// The whole table, lost networks too. The events that follow go on from it without a gap.
    Snapshot(Vec<Network>),
    /// Something happened.
    Event(Box<Event>),
    /// This subscriber read too slowly. A new snapshot comes next.
    #[non_exhaustive]
    Lagged {
        /// How many events it will not get.
        missed: u64,
    },
}

impl Iterator for Subscription {
    type Item = Result<Update, ClientError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(first) = self.first.take() {
            return Some(Ok(first));
        }
        let update = self.client.as_mut()?.receive(|message| {
            (message.event.map(|event| Update::Event(Box::new(event))))
                .or(message.snapshot.map(Update::Snapshot))
                .or(message.lagged.map(|lag| Update::Lagged { missed: lag.missed }))
        });
        if update.is_err() {
            self.client = None;
        }
        Some(update)
    }
}
