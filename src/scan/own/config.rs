//! What the config says of the operator's networks, and how a network differs from that.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use serde::{Deserialize, Deserializer, Serialize, de};

use model::{Bssid, Network, Pmf, Security, Tu, printable};

/// Each one is revisited every few seconds, and is listed in every status.
pub const MAX_OWN_NETWORKS: usize = 256;

/// `[reserved_names]`: names, each with the only addresses that may use it.
pub type ReservedNames = BTreeMap<String, BTreeSet<Bssid>>;

/// `[own_networks]`, by BSSID.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct OwnNetworks(pub BTreeMap<Bssid, Expected>);

impl<'de> Deserialize<'de> for OwnNetworks {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let networks = BTreeMap::<Bssid, Expected>::deserialize(deserializer)?;
        if networks.len() > MAX_OWN_NETWORKS {
            let fix = "list the farthest under [reserved_names] instead";
            let message = format!("there are over {MAX_OWN_NETWORKS} own networks: {fix}");
            return Err(de::Error::custom(message));
        }
        // These types read any word, so that a client can read a later daemon.
        for (bssid, expected) in &networks {
            let (key, words) =
                if expected.security.iter().flatten().any(|it| *it == Security::Unknown) {
                    ("security", "open, owe, wep, wpa, wpa2 and wpa3")
                } else if expected.pmf == Some(Pmf::Unknown) {
                    ("pmf", "off, optional or required")
                } else {
                    continue;
                };
            return Err(de::Error::custom(format!("`{key}` of {bssid} takes only {words}")));
        }
        Ok(Self(networks))
    }
}

/// Defines [`Expected`]. Each field has the name and type of the one in [`Network`].
macro_rules! expected {
    ($($group:ident { $($field:ident: $type:ty,)* })*) => {
        /// What an own network should announce. What is `None` on either side is not compared.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Expected {
            pub name: Option<String>,
            /// With `false`, it may use its name, and nothing else is checked.
            pub watch: Option<bool>,
            $($(pub $field: Option<$type>,)*)*
        }

        impl Expected {
            /// All that a network announces now.
            pub fn of(network: &Network) -> Self {
                let name = network.ssid.clone();
                Self { name, watch: None, $($($field: network.$field.clone(),)*)* }
            }

            $(pub(super) fn $group(&self, network: &Network) -> Vec<String> {
                let differences = [$(difference(stringify!($field), &self.$field, &network.$field)),*];
                differences.into_iter().flatten().collect()
            })*
        }
    };
}

// The channel, width, colour and power are left out, as access points change them by themselves.
expected! {
    security_differences {
        security: Vec<Security>,
        key_management: Vec<String>,
        pairwise_ciphers: Vec<String>,
        group_cipher: String,
        pmf: Pmf,
        wps: bool,
    }
    fingerprint_differences {
        generation: u8,
        spatial_streams: u8,
        rates_mbps: Vec<f64>,
        beacon_interval_tu: Tu,
        dtim_period: u8,
        dot11k: bool,
        dot11r: bool,
        dot11v: bool,
    }
}

impl Expected {
    pub fn is_watched(&self) -> bool {
        self.watch != Some(false)
    }

    /// Escaped, as a network's name is.
    pub(super) fn printable_name(&self) -> Option<String> {
        self.name.as_ref().map(|name| printable(name.as_bytes()))
    }

    pub(super) fn name_difference(&self, network: &Network) -> Option<String> {
        let (expected, found) = (self.printable_name()?, network.ssid.as_ref()?);
        let is_served = network.other_ssids.iter().any(|it| it.ssid.as_ref() == Some(&expected));
        (*found != expected && !is_served)
            .then(|| format!("name from \"{expected}\" to \"{found}\""))
    }
}

/// Such as "pmf from required to off". The order of a list makes no difference.
fn difference<T: Serialize>(
    field: impl Display,
    expected: &Option<T>,
    found: &Option<T>,
) -> Option<String> {
    let (expected, found) = (words(expected.as_ref()?), words(found.as_ref()?));
    let is_same = BTreeSet::from_iter(&expected) == BTreeSet::from_iter(&found);
    let text = |words: &[String]| if words.is_empty() { "none".into() } else { words.join("+") };
    (!is_same).then(|| format!("{field} from {} to {}", text(&expected), text(&found)))
}

/// A value, or the items of a list, as JSON spells them.
fn words(value: &impl Serialize) -> Vec<String> {
    let word = |value: &serde_json::Value| match value.as_str() {
        Some(text) => printable(text.as_bytes()),
        None => value.to_string().trim_end_matches(".0").to_owned(),
    };
    match serde_json::to_value(value).unwrap_or_default() {
        serde_json::Value::Array(items) => items.iter().map(word).collect(),
        single => vec![word(&single)],
    }
}
