//! Rows as CSV: the fields of their JSON, with lists joined by spaces, objects as JSON, and
//! unknown left empty.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;

/// Scripts count columns, so a new field goes at the end.
#[rustfmt::skip]
pub(super) const NETWORK_COLUMNS: [&str; 68] = [
    "bssid", "ssid", "ssid_hex", "hidden", "channel", "freq_mhz", "band", "heard_mhz", "width_mhz",
    "generation", "beacon_interval_tu", "dtim_period", "security", "key_management",
    "pairwise_ciphers", "group_cipher", "pmf", "wps", "country", "stations", "utilization_percent",
    "kind", "mesh_id", "vendor", "signal_dbm", "signal_min_dbm", "signal_mean_dbm",
    "signal_max_dbm", "beacons", "probe_responses", "source", "reported_by", "first_seen",
    "last_seen", "lost", "simulated", "reception", "unconfirmed", "other_ssids", "center_mhz",
    "center2_mhz", "punctured_mhz", "channel_switch", "owe_transition_bssid", "ap_name",
    "bss_color", "bss_color_disabled", "spatial_streams", "rates_mbps", "basic_rates_mbps",
    "tx_power_dbm", "dot11k", "dot11r", "dot11v", "uptime_s", "transmitted_bssid", "mld_address",
    "mld_link_id", "mld_links", "colocated", "access_point", "access_point_evidence",
    "role", "alias", "note", "searching", "unverified", "clone_evidence",
];

/// Writes the names in `columns`, and under them those fields of each row.
pub fn write_csv(
    out: &mut impl Write,
    columns: &[&str],
    rows: &[impl Serialize],
) -> io::Result<()> {
    write_csv_row(out, columns)?;
    for row in rows {
        let fields = serde_json::to_value(row)?;
        write_csv_row(out, columns.iter().map(|name| cell(&fields[name])))?;
    }
    Ok(())
}

/// Writes one line as in RFC 4180. It also quotes a cell with a semicolon or a tab, which the
/// `csv` crate cannot: spreadsheets split there too, and the rest could start a formula.
pub fn write_csv_row(
    out: &mut impl Write,
    cells: impl IntoIterator<Item = impl AsRef<str>>,
) -> io::Result<()> {
    let quoted = |cell: &str| match cell.contains([',', ';', '\t', '"', '\r', '\n']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.to_owned(),
    };
    let cells: Vec<_> = cells.into_iter().map(|cell| quoted(cell.as_ref())).collect();
    writeln!(out, "{}", cells.join(","))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => inert(text).into_owned(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub fn inert(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}
