//! A passive Wi-Fi scanner that plans its listening, and can say what it has not missed.
//!
//! The library offers the planner ([`schedule`]) and a client for the daemon's socket ([`api`]).

pub mod api;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod internals;
pub mod schedule;
pub mod units;

mod capture;
mod cli;
mod daemon;
mod dot11;
mod engine;
mod exit;
mod history;
mod radio;
mod scan;
mod vendors;

pub use cli::client_main;
pub use daemon::daemon_main;
