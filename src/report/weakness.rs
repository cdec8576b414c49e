//! The security settings that an audit objects to.

use model::{Configuration, Network, Security};
use serde::Serialize;

/// The worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Weakness {
    Open,
    Wep,
    Wpa,
    Tkip,
    Wps,
}

impl Weakness {
    /// Those of a configuration, and of the further names that the network's BSSID serves.
    pub fn all_of(configuration: &Configuration, network: &Network) -> Vec<Self> {
        let of_other_names = network.other_ssids.iter().map(|other| &other.security);
        let modes: Vec<_> =
            of_other_names.chain([&configuration.security]).flatten().flatten().collect();
        let mut ciphers =
            configuration.pairwise_ciphers.iter().flatten().chain(&configuration.group_cipher);
        let found = [
            (Self::Open, modes.contains(&&Security::Open)),
            (
                Self::Wep,
                modes.contains(&&Security::Wep)
                    || ciphers.clone().any(|name| name.starts_with("wep")),
            ),
            (Self::Wpa, modes.contains(&&Security::Wpa)),
            (Self::Tkip, ciphers.any(|name| name == "tkip")),
            (Self::Wps, configuration.wps == Some(true)),
        ];
        found.into_iter().filter_map(|(weakness, is_found)| is_found.then_some(weakness)).collect()
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Open => "no encryption",
            Self::Wep => "WEP",
            Self::Wpa => "WPA 1",
            Self::Tkip => "TKIP",
            Self::Wps => "WPS",
        }
    }
}
