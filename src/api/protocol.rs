//! The messages on the wire: one JSON object a line, each way.
//!
//! Requests are strict, so that a misspelt field is not taken for an absent one. Replies are read
//! leniently, so that a later daemon may add fields and messages.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use model::{
    Bssid, Element, Event, HeardNetwork, ListeningLog, Network, Observation, SignalSample, Span,
    Status, TrackPoint, printable,
};

/// The version of the protocol. Additions do not raise it.
pub const PROTOCOL_VERSION: u32 = 1;

/// The longest request, with its newline.
pub(super) const MAX_REQUEST_BYTES: usize = 1024;

// Variants without fields have braces because serde lets unknown fields pass in unit variants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "request", rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Request {
    Status {},
    List {},
    Show { bssid: Bssid },
    Locate { bssid: Bssid },
    Elements { bssid: Bssid },
    Watch {},
    HistoryNew { since: Option<Timestamp>, until: Option<Timestamp> },
    HistoryNamed { name: String },
    HistoryEvents { bssid: Option<Bssid>, since: Option<Timestamp>, until: Option<Timestamp> },
    HistorySpans { bssid: Bssid, since: Option<Timestamp>, until: Option<Timestamp> },
    HistorySignal { bssid: Bssid, since: Option<Timestamp>, until: Option<Timestamp> },
    HistoryTrack { since: Option<Timestamp>, until: Option<Timestamp> },
    HistoryObservations { since: Option<Timestamp>, until: Option<Timestamp> },
    HistoryListening { since: Option<Timestamp>, until: Option<Timestamp> },
    HistoryHeard { since: Option<Timestamp>, until: Option<Timestamp> },
    HistoryWarnings { since: Option<Timestamp>, until: Option<Timestamp> },
}

impl Request {
    pub fn parse(line: &[u8]) -> Result<Self, Refusal> {
        let bad = |error: serde_json::Error| {
            let advice = r#"send one JSON object a line, such as {"request":"list"}"#;
            Refusal::new(ErrorCode::BadRequest, &format!("{error}; {advice}"))
        };
        let mut fields: Map<String, Value> = serde_json::from_slice(line).map_err(bad)?;
        if let Some(version) = fields.remove("version").filter(|given| given != PROTOCOL_VERSION) {
            let message = format!("this daemon speaks version {PROTOCOL_VERSION}, not {version}");
            return Err(Refusal::new(ErrorCode::UnsupportedVersion, &message));
        }
        serde_json::from_value(fields.into()).map_err(bad)
    }

    pub fn to_line(&self) -> Vec<u8> {
        #[derive(Serialize)]
        struct Versioned<'a> {
            version: u32,
            #[serde(flatten)]
            request: &'a Request,
        }
        let mut line = Vec::new();
        append_json(&mut line, &Versioned { version: PROTOCOL_VERSION, request: self });
        line.push(b'\n');
        line
    }
}

/// A line from the daemon, as a client reads it. One from a later release may set nothing.
#[derive(Debug, Deserialize)]
pub(super) struct Message {
    pub status: Option<Status>,
    pub network: Option<Network>,
    pub networks: Option<Vec<Network>>,
    pub elements: Option<Vec<Element>>,
    pub events: Option<Vec<Event>>,
    pub spans: Option<Vec<Span>>,
    pub signal: Option<Vec<SignalSample>>,
    pub track: Option<Vec<TrackPoint>>,
    pub observations: Option<Vec<Observation>>,
    pub listening: Option<Vec<ListeningLog>>,
    pub heard: Option<Vec<HeardNetwork>>,
    /// Another message continues this one's list.
    #[serde(default)]
    pub more: bool,
    pub snapshot: Option<Vec<Network>>,
    pub event: Option<Event>,
    pub lagged: Option<Lag>,
    pub error: Option<Refusal>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Lag {
    pub missed: u64,
}

/// Why the daemon did not do what was asked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Refusal {
    /// The reason, for programs.
    pub code: ErrorCode,
    /// The reason, for people.
    pub message: String,
}

impl Refusal {
    /// The message may quote a request, so it is escaped.
    pub(super) fn new(code: ErrorCode, message: &str) -> Self {
        Self { code, message: printable(message.as_bytes()) }
    }
}

/// The kinds of [`Refusal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorCode {
    /// The request is malformed, unknown or too long.
    BadRequest,
    /// The request names a version that the daemon does not speak.
    UnsupportedVersion,
    /// There is no such network in the table.
    NotFound,
    /// The daemon has as many subscribers as it takes.
    Busy,
    /// History is not kept, or cannot be read.
    NoHistory,
    /// A reason from a later release.
    #[serde(other)]
    Unknown,
}

/// A message up to its value. The server writes long lists piece by piece after this.
pub(super) fn opening(name: &str) -> Vec<u8> {
    format!(r#"{{"version":{PROTOCOL_VERSION},"{name}":"#).into_bytes()
}

pub(super) const CLOSING: &[u8] = b"}\n";

/// A whole message, with its newline.
pub(super) fn message(name: &str, value: &impl Serialize) -> Vec<u8> {
    let mut line = opening(name);
    append_json(&mut line, value);
    line.extend(CLOSING);
    line
}

pub(super) fn append_json(bytes: &mut Vec<u8>, value: &impl Serialize) {
    serde_json::to_writer(bytes, value).expect("messages have text keys, and a Vec takes anything");
}
