//! What the scan tells the world. Every field and name here is part of the socket protocol.

mod event;
mod network;
mod own;
mod position;
mod status;

pub use event::*;
pub use network::*;
pub use own::*;
pub use position::*;
pub use status::*;
