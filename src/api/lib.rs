//! The daemon's socket: its messages, a client and, with the feature `server`, the server.
//!
//! The wire format, for programs in other languages, is in `docs/reference/protocol.md`.

#![warn(missing_docs)]

mod client;
mod client_error;
mod protocol;
mod records;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod server;

pub use client::{Client, Subscription, Update, is_plainly_printable};
pub use client_error::ClientError;
pub use protocol::{ErrorCode, PROTOCOL_VERSION, Refusal};
pub use records::Records;
#[cfg(feature = "server")]
#[doc(hidden)]
pub use server::{Backend, Feed, Listener, Snapshot};

/// Where the daemon listens unless it is told otherwise.
pub const DEFAULT_SOCKET: &str = "/run/beaconwatch/beaconwatch.sock";

/// The environment variable that points clients to another socket.
#[doc(hidden)]
pub const SOCKET_VARIABLE: &str = "BEACONWATCH_SOCKET";
