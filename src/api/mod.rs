//! The daemon's socket: its messages, and a client.

pub use crate::scan::values::*;
