//! What the commands share to ask a daemon: which socket, which network, which period, and how
//! long to wait for a sweep.

pub mod wait;

mod period;
mod socket;
mod target;

pub use period::PeriodArgs;
pub use socket::Daemon;
pub use target::{Name, Target};
