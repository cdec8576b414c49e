//! Units, and the values on the wire: network, event, status, and the history's records.
//!
//! The names of these types' fields are part of the socket protocol. The root package's `lib.rs`
//! lists the types that the library promises. Items marked `#[doc(hidden)]` are public only so that
//! the other crates can use them.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod samples;
pub mod units;

mod caveat;
mod clone_evidence;
mod element;
mod event;
mod history;
mod literal;
mod network;
mod own;
mod period;
mod position;
mod radio;
mod review;
mod role;
mod security;
mod site;
mod status;
mod survey;
mod sweep;
mod wide;

pub use caveat::*;
pub use clone_evidence::*;
pub use element::*;
pub use event::*;
pub use history::*;
pub use network::*;
pub use own::*;
pub use period::*;
pub use position::*;
#[doc(hidden)]
pub use radio::*;
#[doc(hidden)]
pub use review::*;
pub use role::*;
pub use security::*;
pub use site::*;
pub use status::*;
pub use survey::*;
pub use sweep::*;
pub use units::*;
pub use wide::*;
