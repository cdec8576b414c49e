//! The real daemon, on its built-in air or a capture.
//!
//! Needs socat, promtool, tmux, gpsd, gpsfake and ogrinfo, which
//! `make test` installs.

#![allow(clippy::unwrap_used)]

mod advise;
mod clients;
mod drive;
mod operation;
mod own;
mod planted;
mod report;
mod site;
mod top;
mod web;
