//! Times, lengths and values as a report writes them.

use std::fmt::Display;

use jiff::Timestamp;
use model::{Band, Frequency, Security};
use output::local_time;
use serde_json::Value;

use crate::changes::FieldChange;

pub(crate) fn time(time: Timestamp) -> String {
    local_time(time, "%a %F %H:%M")
}

/// In its two greatest units, such as "2 d 5 h".
pub(crate) fn length(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    let (days, hours, minutes) = (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60);
    match (days, hours, minutes) {
        (0, 0, 0) => format!("{seconds} s"),
        (0, 0, _) => format!("{minutes} min"),
        (0, _, 0) => format!("{hours} h"),
        (0, ..) => format!("{hours} h {minutes} min"),
        (_, 0, _) => format!("{days} d"),
        _ => format!("{days} d {hours} h"),
    }
}

/// Rounded down, so that 100% means all of it.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", (share * 10_000.0).floor() / 100.0)
}

/// Such as "1 gap" or "3 gaps".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn or_dash(value: Option<impl Display>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| value.to_string())
}

pub(crate) fn name(ssid: Option<&str>) -> String {
    ssid.unwrap_or("<hidden>").to_owned()
}

pub(crate) fn security(modes: Option<&[Security]>) -> String {
    or_dash(modes.map(|modes| modes.iter().map(Security::to_string).collect::<Vec<_>>().join("+")))
}

/// Such as `security wpa2 → open; name "Shop" → "Cafe"`.
pub(crate) fn field_changes(changes: &[FieldChange]) -> String {
    let has = |field| changes.iter().any(|change| change.field == field);
    let words = |FieldChange { field, old, new }: &FieldChange| {
        let label = match field.as_str() {
            // These follow from another field that is listed.
            "freq_mhz" if has("channel") => return None,
            "key_management" | "pairwise_ciphers" | "group_cipher" | "pmf" if has("security") => {
                return None;
            }
            "ssid" => return Some(format!("name \"{}\" → \"{}\"", value(old), value(new))),
            "freq_mhz" => "frequency",
            "width_mhz" => "width",
            "key_management" => "key management",
            "pairwise_ciphers" => "ciphers",
            "group_cipher" => "group cipher",
            "pmf" => "PMF",
            "wps" => "WPS",
            other => other,
        };
        Some(format!("{label} {} → {}", value(old), value(new)))
    };
    changes.iter().filter_map(words).collect::<Vec<_>>().join("; ")
}

fn value(json: &Value) -> String {
    match json {
        Value::String(text) => text.clone(),
        Value::Bool(is_on) => if *is_on { "on" } else { "off" }.to_owned(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => items.iter().map(value).collect::<Vec<_>>().join("+"),
        other => other.to_string(),
    }
}

/// Such as "2.4GHz: 1-13; 5GHz: 36-64, 100-140". The channels are in rising order.
pub(crate) fn channels(channels: &[Frequency]) -> String {
    let of_band = |channels: &[Frequency]| {
        let band = channels[0].band();
        let step_mhz = if band == Some(Band::Ghz2) { 5 } else { 20 };
        let number = |freq: &Frequency| freq.channel().map_or(freq.0, u32::from);
        let range = |run: &[Frequency]| match run {
            [first, .., last] => format!("{}-{}", number(first), number(last)),
            _ => number(&run[0]).to_string(),
        };
        let runs = channels.chunk_by(|lower, upper| lower.0.abs_diff(upper.0) == step_mhz);
        format!("{}: {}", or_dash(band), runs.map(range).collect::<Vec<_>>().join(", "))
    };
    channels
        .chunk_by(|one, other| one.band() == other.band())
        .map(of_band)
        .collect::<Vec<_>>()
        .join("; ")
}
