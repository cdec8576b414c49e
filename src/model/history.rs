//! History queries and their results.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::event::Event;
use crate::network::Network;
use crate::period::Period;
use crate::review::{HeardNetwork, ListeningLog};
use crate::survey::{Observation, SignalSample, TrackPoint};
use crate::units::Bssid;

/// A time during which a network stayed in one state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Span {
    /// The state.
    pub state: Presence,
    /// From when.
    pub start: Timestamp,
    /// Until when.
    pub end: Timestamp,
}

/// Whether a network was on the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Presence {
    /// It was heard at both ends, and not lost in between.
    Up,
    /// It was lost, and a radio listened without hearing it.
    Down,
    /// It is not known, mostly because no radio was listening.
    #[default]
    #[serde(other)]
    Unknown,
}

/// What a [`Lookup`] asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Topic {
    /// The networks that were first ever seen in the period.
    New,
    /// The networks whose latest SSID or mesh ID is this, ignoring ASCII case.
    Named(String),
    /// The events of one network, or of all.
    Events(Option<Bssid>),
    Spans(Bssid),
    Signal(Bssid),
    Track,
    Observations,
    /// One record, of when the sensor listened.
    Listening,
    /// The networks that were heard in the period, in order of BSSID.
    Heard,
    /// The events that begin or end a warning.
    Warnings,
}

/// A request for one page of history. Answers come in pages so that none is ever held whole.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Lookup {
    pub topic: Topic,
    pub period: Period,
    pub after: Option<Cursor>,
}

/// The sort key of a page's last record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Cursor {
    pub time_us: i64,
    pub row: i64,
}

/// Records in order of time.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Page {
    pub records: Vec<Record>,
    /// Where to go on, unless this is the last page.
    pub next: Option<Cursor>,
}

impl Page {
    pub const MAX_RECORDS: usize = 32;
}

#[derive(Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[doc(hidden)]
pub enum Record {
    Network(Box<Network>),
    Event(Box<Event>),
    Span(Span),
    Signal(SignalSample),
    Track(TrackPoint),
    Observation(Box<Observation>),
    Listening(Box<ListeningLog>),
    Heard(Box<HeardNetwork>),
}
