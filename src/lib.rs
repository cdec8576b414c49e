//! A passive Wi-Fi scanner that plans its listening, and can say what it has not missed.
//!
//! The library offers the planner ([`schedule`]) and a client for the daemon's socket ([`api`]).
//!
//! | Feature | Adds |
//! |---|---|
//! | `programs` (default) | Both programs, with the terminal view, SQLite, plots and libpcap. A user of the library can turn it off, and then needs no C library |
//! | `highs` | HiGHS as GENOPT's solver, which needs cmake and libclang to build |

// The client's types share their modules with code that only the programs call.
#![cfg_attr(not(feature = "programs"), allow(dead_code, unused_imports))]

pub mod api;
pub mod schedule;
pub mod units;

mod dot11;
mod scan;

#[cfg(feature = "programs")]
mod capture;
#[cfg(feature = "programs")]
mod cli;
#[cfg(feature = "programs")]
mod daemon;
#[cfg(feature = "programs")]
mod engine;
#[cfg(feature = "programs")]
mod exit;
#[cfg(feature = "programs")]
mod history;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod internals;
#[cfg(feature = "programs")]
mod logging;
#[cfg(feature = "programs")]
mod position;
#[cfg(feature = "programs")]
mod radio;
#[cfg(feature = "programs")]
mod vendors;

#[cfg(feature = "programs")]
pub use {cli::client_main, daemon::daemon_main};
