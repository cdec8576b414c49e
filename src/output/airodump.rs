//! Networks in the layout of airodump-ng's CSV files, for the scripts that read those.
//!
//! Columns that need data frames keep the values that airodump-ng starts with. `Key` holds
//! the marks of a simulated or lost network, for which the layout has no other place.

use std::io::{self, Write};

use super::cells::{local_time, marks};
use super::csv::inert;
use model::{Network, Security};

const NETWORKS: &str = "BSSID, First time seen, Last time seen, channel, Speed, Privacy, Cipher, \
                        Authentication, Power, # beacons, # IV, LAN IP, ID-length, ESSID, Key";
const STATIONS: &str =
    "Station MAC, First time seen, Last time seen, Power, # packets, BSSID, Probed ESSIDs";

pub(super) fn write(out: &mut impl Write, networks: &[Network]) -> io::Result<()> {
    write!(out, "\r\n{NETWORKS}\r\n")?;
    for network in networks {
        write!(
            out,
            "{}, {}, {}, {:2},  -1, {}, {}, {:2}, {:3}, {:8},        0,   0.  0.  0.  0, {:3}, {}, {}\r\n",
            network.bssid.to_string().to_uppercase(),
            local_time(network.first_seen, "%F %T"),
            local_time(network.last_seen, "%F %T"),
            network.channel.map_or(-1, i16::from),
            privacy(network),
            ciphers(network),
            authentication(network),
            network.signal_dbm.unwrap_or(-1),
            network.beacons,
            network.ssid_hex.as_ref().map_or(0, |hex| hex.len() / 2),
            name(network),
            marks(network).join(" "),
        )?;
    }
    write!(out, "\r\n{STATIONS}\r\n\r\n")
}

/// Scripts split these files at every comma, so a separator is escaped and not quoted.
fn name(network: &Network) -> String {
    let name = network.ssid.as_deref().unwrap_or_default();
    inert(name).replace(',', r"\x2c").replace(';', r"\x3b").replace('"', r"\x22")
}

fn privacy(network: &Network) -> String {
    let offers = |mode| network.security.iter().flatten().any(|&offered| offered == mode);
    words([
        ("WPA3", offers(Security::Wpa3) || offers(Security::Owe)),
        ("WPA2", offers(Security::Wpa2)),
        ("WPA", offers(Security::Wpa)),
        ("WEP", offers(Security::Wep)),
        ("OPN", offers(Security::Open)),
    ])
}

fn ciphers(network: &Network) -> String {
    let offers = |part| names_any(&network.pairwise_ciphers, part);
    words([
        ("CCMP", offers("ccmp")),
        ("TKIP", offers("tkip")),
        ("GCMP", offers("gcmp")),
        ("WEP", offers("wep") || network.security.as_deref() == Some(&[Security::Wep])),
    ])
}

fn authentication(network: &Network) -> String {
    let offers = |part| names_any(&network.key_management, part);
    words([
        ("SAE", offers("sae")),
        ("MGT", offers("802.1x") || offers("fils")),
        ("PSK", offers("psk")),
        ("OWE", offers("owe")),
    ])
}

fn names_any(suites: &Option<Vec<String>>, part: &str) -> bool {
    suites.iter().flatten().any(|suite| suite.contains(part))
}

fn words<const N: usize>(words: [(&str, bool); N]) -> String {
    let chosen: Vec<_> =
        words.into_iter().filter_map(|(word, holds)| holds.then_some(word)).collect();
    chosen.join(" ")
}
