//! Prints what a running daemon knows, and then what it learns.
//!
//! `cargo run --example watch`, with `BEACONWATCH_SOCKET` set if the socket is not the usual one.

use std::io::{self, Write};

use beaconwatch::api::{Client, Update};

fn main() -> anyhow::Result<()> {
    let mut out = io::stdout();
    for update in Client::connect_default()?.watch()? {
        match update? {
            Update::Snapshot(networks) => writeln!(out, "{} networks known", networks.len())?,
            Update::Event(event) => {
                let name = event.network.ssid.as_deref().unwrap_or("(hidden)");
                writeln!(out, "{:?}: {} {name}", event.kind, event.network.bssid)?;
            }
            Update::Lagged { missed, .. } => writeln!(out, "missed {missed} events")?,
            _ => {}
        }
    }
    Ok(())
}
