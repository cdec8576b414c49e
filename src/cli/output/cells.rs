//! A network in words for people: the cells of a table, and the rows of a detail view.

use std::fmt::Display;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::Align;
use crate::scan::values::{Kind, Network, Source};

const UNKNOWN: &str = "-";
const VENDOR_CHARS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Bssid,
    Name,
    Channel,
    Band,
    Width,
    Generation,
    Security,
    Signal,
    Interval,
    Beacons,
    Vendor,
    Notes,
}

impl Column {
    pub const ALL: [Self; 12] = [
        Self::Bssid,
        Self::Name,
        Self::Channel,
        Self::Band,
        Self::Width,
        Self::Generation,
        Self::Security,
        Self::Signal,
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
            Self::Interval => "TU",
            Self::Beacons => "BEACONS",
            Self::Vendor => "VENDOR",
            Self::Notes => "NOTES",
        }
    }

    pub fn align(self) -> Align {
        match self {
            Self::Bssid | Self::Name | Self::Security | Self::Vendor | Self::Notes => Align::Left,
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
            Self::Interval => text(network.beacon_interval_tu),
            Self::Beacons => Some(network.beacons.to_string()),
            Self::Vendor => network.vendor.as_deref().map(shortened),
            Self::Notes => Some(notes(network).join(", ")),
        };
        text.unwrap_or_else(|| UNKNOWN.to_owned())
    }
}

/// All that is known of a network, as labels and texts.
pub(crate) fn network_fields(network: &Network) -> Vec<(&'static str, String)> {
    let channel = network.freq_mhz.map(|freq| match network.channel.zip(network.band) {
        Some((number, band)) => format!("{number} on {band} ({freq})"),
        None => freq.to_string(),
    });
    let range = (network.signal_min_dbm.zip(network.signal_mean_dbm).zip(network.signal_max_dbm))
        .map(|((min, mean), max)| format!(" (least {min}, mean {mean:.1}, greatest {max})"));
    let source = match network.reported_by {
        Some(reporter) => format!("{}, in the frames of {reporter}", network.source),
        None => network.source.to_string(),
    };
    let standard = |number| match number {
        ..4 => format!("802.11{}", generation(number)),
        4.. => format!("Wi-Fi {number}"),
    };
    let yes_or_no = |answer| if answer { "yes" } else { "no" }.to_owned();
    let fields = [
        ("BSSID", Some(network.bssid.to_string())),
        ("Name", name(network)),
        ("Name in hex", network.ssid_hex.clone()),
        ("Hidden", network.hidden.map(yes_or_no)),
        ("State", joined(Some(&marks(network)), ", ")),
        ("Kind", text(network.kind)),
        ("Mesh ID", network.mesh_id.clone()),
        ("Vendor", network.vendor.clone()),
        ("Channel", channel),
        ("Heard on", text(network.heard_mhz)),
        ("Width", network.width_mhz.map(|width| format!("{width} MHz"))),
        ("Generation", network.generation.map(standard)),
        ("Security", joined(network.security.as_deref(), "+")),
        ("Key management", joined(network.key_management.as_deref(), ", ")),
        ("Pairwise ciphers", joined(network.pairwise_ciphers.as_deref(), ", ")),
        ("Group cipher", network.group_cipher.clone()),
        ("PMF", text(network.pmf)),
        ("WPS", network.wps.map(yes_or_no)),
        ("Country", network.country.clone()),
        ("Stations", text(network.stations)),
        ("Channel use", network.utilization_percent.map(|percent| format!("{percent}%"))),
        ("Beacon interval", network.beacon_interval_tu.map(|interval| format!("{interval} TU"))),
        ("DTIM period", text(network.dtim_period)),
        ("Signal", network.signal_dbm.map(|dbm| format!("{dbm} dBm{}", range.unwrap_or_default()))),
        ("Beacons", Some(network.beacons.to_string())),
        ("Probe responses", Some(network.probe_responses.to_string())),
        ("Source", Some(source)),
        ("First seen", Some(local_time(network.first_seen, "%F %T %Z"))),
        ("Last seen", Some(local_time(network.last_seen, "%F %T %Z"))),
    ];
    fields.into_iter().filter_map(|(label, text)| Some((label, text?))).collect()
}

/// What no format may leave out, since it says that the network is not there.
pub(super) fn marks(network: &Network) -> Vec<&'static str> {
    let marks = [(network.simulated, "simulated"), (network.lost, "lost")];
    marks.into_iter().filter_map(|(applies, mark)| applies.then_some(mark)).collect()
}

pub(crate) fn local_time(time: Timestamp, format: &str) -> String {
    time.to_zoned_datetime(TimeZone::system()).strftime(format).to_string()
}

fn notes(network: &Network) -> Vec<String> {
    let unusual = [
        text(network.kind.filter(|&kind| kind != Kind::AccessPoint)),
        text((network.hidden == Some(true) && network.ssid.is_some()).then_some("hidden")),
        text(Some(network.source).filter(|&source| source != Source::Beacon)),
    ];
    marks(network).into_iter().map(str::to_owned).chain(unusual.into_iter().flatten()).collect()
}

fn name(network: &Network) -> Option<String> {
    let hides_one = network.hidden == Some(true) && network.kind != Some(Kind::Nan);
    text(network.ssid.as_deref().or(network.mesh_id.as_deref()).or(hides_one.then_some("<hidden>")))
}

/// The generations before the fourth are known only by their letters.
fn generation(number: u8) -> String {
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

fn text(value: Option<impl Display>) -> Option<String> {
    value.map(|value| value.to_string())
}

/// `None` for an empty list too.
fn joined(items: Option<&[impl Display]>, separator: &str) -> Option<String> {
    let items: Vec<String> = items?.iter().map(ToString::to_string).collect();
    (!items.is_empty()).then(|| items.join(separator))
}
