//! A network as the cells of a table.

use std::fmt::Display;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::Align;
use model::{Kind, Network, Source};

const UNKNOWN: &str = "-";
const HIDDEN: &str = "<hidden>";
const VENDOR_CHARS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Bssid,
    Name,
    Channel,
    Band,
    Width,
    Generation,
    Security,
    Signal,
    Nearest,
    Interval,
    Beacons,
    Vendor,
    Notes,
}

impl Column {
    pub const ALL: [Self; 13] = [
        Self::Bssid,
        Self::Name,
        Self::Channel,
        Self::Band,
        Self::Width,
        Self::Generation,
        Self::Security,
        Self::Signal,
        Self::Nearest,
        Self::Interval,
        Self::Beacons,
        Self::Vendor,
        Self::Notes,
    ];

    pub fn heading(self) -> &'static str {
        match self {
            Self::Bssid => "BSSID",
            Self::Name => "NAME",
            Self::Channel => "CH",
            Self::Band => "BAND",
            Self::Width => "MHZ",
            Self::Generation => "WIFI",
            Self::Security => "SECURITY",
            Self::Signal => "DBM",
            Self::Nearest => "NEAREST",
            Self::Interval => "TU",
            Self::Beacons => "BEACONS",
            Self::Vendor => "VENDOR",
            Self::Notes => "NOTES",
        }
    }

    pub fn align(self) -> Align {
        match self {
            Self::Bssid
            | Self::Name
            | Self::Security
            | Self::Nearest
            | Self::Vendor
            | Self::Notes => Align::Left,
            _ => Align::Right,
        }
    }

    pub fn cell(self, network: &Network) -> String {
        let text = match self {
            Self::Bssid => Some(network.bssid.to_string()),
            Self::Name => name(network),
            Self::Channel => text(network.channel),
            Self::Band => text(network.band),
            Self::Width => text(network.width_mhz),
            Self::Generation => network.generation.map(generation),
            Self::Security => joined(network.security.as_deref(), "+"),
            Self::Signal => text(network.signal_dbm),
            Self::Nearest => network.sensors.first().map(|nearest| nearest.sensor.clone()),
            Self::Interval => text(network.beacon_interval_tu),
            Self::Beacons => Some(network.beacons.to_string()),
            Self::Vendor => network.vendor.as_deref().map(shortened),
            Self::Notes => Some(notes(network).join(", ")),
        };
        text.unwrap_or_else(|| UNKNOWN.to_owned())
    }
}

/// The states that every format must show, since the network may not be on the air.
pub(super) fn marks(network: &Network) -> Vec<&'static str> {
    let marks = [
        (network.simulated, "simulated"),
        (network.lost, "lost"),
        (network.unconfirmed, "unconfirmed"),
    ];
    marks.into_iter().filter_map(|(applies, mark)| applies.then_some(mark)).collect()
}

pub fn local_time(time: Timestamp, format: &str) -> String {
    time.to_zoned_datetime(TimeZone::system()).strftime(format).to_string()
}

fn notes(network: &Network) -> Vec<String> {
    let unusual = [
        text(network.kind.filter(|&kind| kind != Kind::AccessPoint)),
        text((network.hidden == Some(true) && network.ssid.is_some()).then_some("hidden")),
        joined(Some(&other_names(network)), ", ").map(|names| format!("also {names}")),
        network.channel_switch.map(|switch| format!("moving to {}", switch.freq_mhz)),
        text(Some(network.source).filter(|&source| source != Source::Beacon)),
    ];
    marks(network).into_iter().map(str::to_owned).chain(unusual.into_iter().flatten()).collect()
}

pub(super) fn name(network: &Network) -> Option<String> {
    let hides_one = network.hidden == Some(true) && network.kind != Some(Kind::Nan);
    text(network.ssid.as_deref().or(network.mesh_id.as_deref()).or(hides_one.then_some(HIDDEN)))
}

pub(super) fn other_names(network: &Network) -> Vec<&str> {
    network.other_ssids.iter().map(|other| other.ssid.as_deref().unwrap_or(HIDDEN)).collect()
}

/// The generations before the fourth are known only by their letters.
pub(super) fn generation(number: u8) -> String {
    match number {
        1 => "b".to_owned(),
        2 => "a".to_owned(),
        3 => "g".to_owned(),
        _ => number.to_string(),
    }
}

fn shortened(vendor: &str) -> String {
    if vendor.chars().count() <= VENDOR_CHARS {
        return vendor.to_owned();
    }
    vendor.chars().take(VENDOR_CHARS - 1).chain(['…']).collect()
}

pub(super) fn text(value: Option<impl Display>) -> Option<String> {
    value.map(|value| value.to_string())
}

/// `None` for an empty list too.
pub(super) fn joined(items: Option<&[impl Display]>, separator: &str) -> Option<String> {
    let items: Vec<String> = items?.iter().map(ToString::to_string).collect();
    (!items.is_empty()).then(|| items.join(separator))
}
