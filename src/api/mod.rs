//! The daemon's socket: its messages, and a client.
//!
//! ```no_run
//! let mut client = beaconwatch::api::Client::connect_default()?;
//! for network in client.networks()? {
//!     println!("{} {}", network.bssid, network.ssid.unwrap_or_default());
//! }
//! # Ok::<(), beaconwatch::api::ClientError>(())
//! ```
//!
//! The wire format, for programs in other languages, is in `docs/protocol.md`.

mod client;
mod client_error;
mod history;
mod protocol;
mod records;
#[cfg(any(test, feature = "internals"))]
pub(crate) mod samples;
#[cfg(feature = "programs")]
pub(crate) mod server;
mod survey;

pub use crate::scan::values::*;
pub use client::{Client, Subscription, Update};
pub use client_error::ClientError;
pub(crate) use history::{Cursor, Lookup, Page, Record, Topic};
pub use history::{Period, Presence, Span};
pub use protocol::{ErrorCode, PROTOCOL_VERSION, Refusal};
pub use records::Records;
#[cfg(feature = "programs")]
pub(crate) use server::{Backend, Feed, Listener, Snapshot};
pub use survey::{Observation, ObservedNetwork, SignalSample, TrackPoint};

/// Where the daemon listens unless it is told otherwise.
pub const DEFAULT_SOCKET: &str = "/run/beaconwatch/beaconwatch.sock";

/// The environment variable that points clients to another socket.
pub(crate) const SOCKET_VARIABLE: &str = "BEACONWATCH_SOCKET";
