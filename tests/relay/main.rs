//! The relay with real daemons, a real broker and a receiver of our own, all on loopback.
//!
//! Needs mosquitto with its clients, openssl and promtool, which `make test` installs.

#![allow(clippy::unwrap_used)]

mod broker;
mod notify;
mod receiver;
mod rig;
mod site;
