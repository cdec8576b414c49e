//! What the scan tells the world. Every field and name here is part of the socket protocol.

mod event;
mod network;
mod position;
mod status;

pub use event::*;
pub use network::*;
pub use position::*;
pub use status::*;
