//! Phrases that several commands share.

use std::fmt::Display;
use std::io::{self, Write};

use jiff::Timestamp;
use serde::Serialize;

use crate::Column;
use model::{Event, EventKind, Frequency, OwnState, Status};

pub const SIMULATED: &str = "these results are simulated; no radio heard them";

pub const MOVING: &str = "a moving sensor completes no sweep, and promises no coverage";

/// Writes a message to standard error. A failure to write it is ignored.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "beaconwatch: {message}");
}

/// Notes on standard error that the daemon is simulating, or has troubles.
pub fn note_caveats(status: &Status) {
    troubles(status).iter().for_each(note);
    if status.simulated {
        note(SIMULATED);
    }
}

/// All that is wrong, with the daemon or with a radio, each once.
pub fn troubles(status: &Status) -> Vec<String> {
    let unsaid = |trouble: &&String| !status.troubles.iter().any(|said| said.contains(*trouble));
    let of_radios = status.radios.iter().filter_map(|radio| {
        radio.trouble.as_ref().filter(unsaid).map(|trouble| format!("{}: {trouble}", radio.name))
    });
    status.troubles.iter().cloned().chain(of_radios).collect()
}

/// Such as "41 heard; probably 3 to 9 more".
pub fn heard_and_unheard(status: &Status) -> String {
    let more = status.unheard.map(|unheard| match (unheard.low, unheard.high) {
        (_, 0) => "; probably no more".to_owned(),
        (low, high) => format!("; probably {low} to {high} more"),
    });
    format!("{} heard{}", status.networks, more.unwrap_or_default())
}

/// Such as "100 TU 98%, 1000 TU 20%".
pub fn interval_coverage(status: &Status) -> String {
    joined(
        status
            .intervals
            .iter()
            .map(|interval| format!("{} TU {}", interval.interval_tu, percent(interval.coverage))),
    )
}

/// Such as "3 of 4 own networks up, 1 down".
pub fn own_summary(status: &Status) -> String {
    let count = |state| status.own_networks.iter().filter(|own| own.state == state).count();
    let watched = status.own_networks.len() - count(OwnState::Unwatched);
    let up = format!("{} of {watched} own networks up", count(OwnState::Up));
    let others = [
        OwnState::Down,
        OwnState::Unconfirmed,
        OwnState::TooWeak,
        OwnState::Unheard,
        OwnState::Unknown,
    ];
    let others = others.into_iter().filter(|&state| count(state) > 0);
    joined([up].into_iter().chain(others.map(|state| format!("{} {state}", count(state)))))
}

/// The name that a variant has in JSON.
pub fn name_of(variant: impl Serialize) -> String {
    let name = serde_json::to_value(variant).unwrap_or_default();
    name.as_str().unwrap_or_default().to_owned()
}

pub fn local_time(time: Timestamp) -> String {
    crate::local_time(time, "%F %T")
}

/// Rounded down, so that 100% means complete.
pub fn percent(share: f64) -> String {
    format!("{:.0}%", (share * 100.0).floor())
}

pub fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Such as "channel 6 (2437 MHz)".
pub fn channel(frequency: Frequency) -> String {
    match frequency.channel() {
        Some(number) => format!("channel {number} ({frequency})"),
        None => frequency.to_string(),
    }
}

/// Events as a table whose widths are fixed, since its rows are written as they come.
pub fn write_event_heading(out: &mut impl Write) -> io::Result<()> {
    write_event_cells(out, ["TIME", "EVENT", "BSSID", "CH", "DBM", "SECURITY", "NAME"])
}

pub fn write_event(out: &mut impl Write, event: &Event) -> io::Result<()> {
    let [bssid, channel, signal, security, mut name] =
        [Column::Bssid, Column::Channel, Column::Signal, Column::Security, Column::Name]
            .map(|column| column.cell(&event.network));
    let changes = (event.kind == EventKind::Changed).then(|| joined(&event.changes));
    let simulated = event.network.simulated.then(|| "simulated".to_owned());
    for remark in [changes, event.message.clone(), simulated].into_iter().flatten() {
        name += &format!("  [{remark}]");
    }
    let (time, kind) = (local_time(event.time), name_of(event.kind));
    write_event_cells(out, [&time, &kind, &bssid, &channel, &signal, &security, &name])
}

fn write_event_cells(out: &mut impl Write, cells: [&str; 7]) -> io::Result<()> {
    let [time, kind, bssid, channel, signal, security, name] = cells;
    writeln!(
        out,
        "{time:19}  {kind:7}  {bssid:17}  {channel:>3}  {signal:>4}  {security:9}  {name}"
    )
}
