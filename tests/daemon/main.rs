//! The real daemon, on its built-in air or a capture.
//!
//! Needs socat, promtool, mosquitto with its clients, and tmux, which `make test` installs.

#![allow(clippy::unwrap_used)]

mod clients;
mod operation;
mod own;
mod site;
mod top;
