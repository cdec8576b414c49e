//! What an own network should announce, and how a network differs from that.

use std::collections::BTreeSet;
use std::fmt;

use model::{Network, Pmf, Security, Tu, printable};
use serde::Serialize;
use serde_json::Value;

use crate::config::Keys;

/// Defines [`Expected`]. Each field has the name and type of the one in [`Network`] and [`Keys`].
macro_rules! expected {
    ($($group:ident { $($field:ident: $type:ty,)* })*) => {
        /// What an own network should announce. A field is compared only if both sides have it.
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        pub struct Expected {
            $($(pub $field: Option<$type>,)*)*
        }

        impl Expected {
            /// What the network announces now.
            pub fn of(network: &Network) -> Self {
                Self { $($($field: network.$field.clone(),)*)* }
            }

            /// The values in `keys`, or else those in `defaults`.
            pub(crate) fn from_keys(keys: &Keys, defaults: &Keys) -> Self {
                Self { $($($field: keys.$field.as_ref().or(defaults.$field.as_ref()).cloned(),)*)* }
            }

            $(pub fn $group(&self, found: &Self) -> Vec<Difference> {
                let all = [$(Difference::of(stringify!($field), &self.$field, &found.$field)),*];
                all.into_iter().flatten().collect()
            })*
        }
    };
}

// Channel, width, colour, power and 802.11v are left out, as access points change them unasked.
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
    }
}

impl Expected {
    /// What the network announces under this name, which may be one of its other names. Of those,
    /// only the security modes are known.
    pub fn under_name(network: &Network, name: Option<&str>) -> Self {
        let mut others = network.other_ssids.iter();
        match others.find(|other| name.is_some() && other.ssid.as_deref() == name) {
            Some(other) => Self { security: other.security.clone(), ..Self::default() },
            None => Self::of(network),
        }
    }

    /// Drops each key that names a suite which does not exist, as no network could ever match it.
    /// Returns those keys, each with the wrong name and the right ones.
    pub(crate) fn drop_unknown_suites(&mut self) -> Vec<(&'static str, String, String)> {
        let mut dropped = Vec::new();
        let mut is_wrong = |key, given: &[String], known: Vec<&str>| {
            let wrong = given.iter().find(|suite| !known.contains(&suite.as_str()));
            dropped.extend(wrong.map(|suite| (key, printable(suite.as_bytes()), known.join(", "))));
            wrong.is_some()
        };
        let (key_management, ciphers) = (dot11::key_management_names, dot11::cipher_names);
        self.key_management.take_if(|suites| is_wrong("key_management", suites, key_management()));
        self.pairwise_ciphers.take_if(|suites| is_wrong("pairwise_ciphers", suites, ciphers()));
        self.group_cipher
            .take_if(|suite| is_wrong("group_cipher", std::slice::from_ref(suite), ciphers()));
        dropped
    }
}

/// A field whose value is not the expected one. It prints as "pmf from required to off".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub field: &'static str,
    pub expected: String,
    pub found: String,
}

impl Difference {
    /// The order of a list's items makes no difference.
    fn of<T: Serialize + PartialEq>(
        field: &'static str,
        expected: &Option<T>,
        found: &Option<T>,
    ) -> Option<Self> {
        let (expected, found) = (expected.as_ref()?, found.as_ref()?);
        if expected == found {
            return None;
        }
        let (expected, found) = (words(expected), words(found));
        let text = |words: &[String]| match words {
            [] => "none".to_owned(),
            _ => words.join("+"),
        };
        (BTreeSet::from_iter(&expected) != BTreeSet::from_iter(&found)).then(|| Self {
            field,
            expected: text(&expected),
            found: text(&found),
        })
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = if self.field == "ssid" { "name" } else { self.field };
        write!(f, "{field} from {} to {}", self.expected, self.found)
    }
}

/// A value, or the items of a list, as JSON spells them.
fn words(value: &impl Serialize) -> Vec<String> {
    let word = |value: &Value| match value.as_str() {
        Some(text) => printable(text.as_bytes()),
        None => value.to_string().trim_end_matches(".0").to_owned(),
    };
    match serde_json::to_value(value).unwrap_or_default() {
        Value::Array(items) => items.iter().map(word).collect(),
        single => vec![word(&single)],
    }
}
