//! The argument of `show` and `history`: a BSSID, or a name that several networks may share.

use std::fmt;
use std::str::FromStr;

use model::{Bssid, Network, printable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Bssid(Bssid),
    Name(Name),
}

/// An SSID or a mesh ID, escaped as `list` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(String);

impl FromStr for Target {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.is_empty() {
            return Err("give a name, or the BSSID of a hidden network");
        }
        Ok(text.parse().map_or_else(|_| Self::Name(Name(printable(text.as_bytes()))), Self::Bssid))
    }
}

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The networks with exactly this name or, if there are none, with it in another letter case.
    pub fn select(&self, mut networks: Vec<Network>) -> Vec<Network> {
        fn names(network: &Network) -> impl Iterator<Item = &String> {
            network.ssid.iter().chain(&network.mesh_id)
        }
        let is_exact = |network: &Network| names(network).any(|name| *name == self.0);
        if networks.iter().any(is_exact) {
            networks.retain(is_exact);
        } else {
            networks
                .retain(|network| names(network).any(|name| name.eq_ignore_ascii_case(&self.0)));
        }
        networks
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::build;
    use model::samples::network;

    #[test]
    fn an_exact_name_wins_over_another_letter_case() {
        let named =
            |number, name: &str| build!(Network { ssid: Some(name.into()), ..network(number) });
        let all = vec![named(0, "Lab"), named(1, "lab"), named(2, "Lab"), named(3, "Lab 2")];
        let selected = |name: &str| -> Vec<u8> {
            Name(name.into()).select(all.clone()).iter().map(|network| network.bssid.0[5]).collect()
        };
        assert_eq!(selected("Lab"), [0, 2]);
        assert_eq!(selected("LAB"), [0, 1, 2]);
        assert!(selected("La").is_empty());
    }
}
