//! The daemon's socket: its messages, a client and, with the feature `server`, the server.
//!
//! The wire format, for programs in other languages, is in `docs/reference/protocol.md`.

#![warn(missing_docs)]

mod client;
mod client_error;
// It holds both sides of each message.
#[cfg_attr(not(feature = "server"), allow(dead_code))]
mod protocol;
mod records;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod server;
mod socket;

pub use client::{Client, Subscription, Update, is_plainly_printable};
pub use client_error::ClientError;
pub use protocol::{ErrorCode, PROTOCOL_VERSION, Refusal};
pub use records::Records;
#[cfg(feature = "server")]
#[doc(hidden)]
pub use server::{Backend, Feed, Listener, Snapshot};
pub use socket::DEFAULT_SOCKET;
#[doc(hidden)]
pub use socket::SOCKET_VARIABLE;
