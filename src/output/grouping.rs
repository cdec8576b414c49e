//! Puts the networks of one access point, or of one name, next to each other.

use std::collections::HashMap;

use model::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Grouping {
    /// The BSSIDs of one physical device
    AccessPoint,
    /// The BSSIDs of one network name
    Name,
}

impl Grouping {
    /// `None` for a network that belongs with no other.
    pub fn key(self, network: &Network) -> Option<&str> {
        match self {
            Self::AccessPoint => network.access_point.as_deref(),
            Self::Name => network.ssid.as_deref().or(network.mesh_id.as_deref()),
        }
    }

    /// Each group takes the place of its first network, and keeps its order.
    pub fn apply(self, networks: &mut Vec<Network>) {
        let mut firsts = HashMap::new();
        let mut place = |(index, network)| match self.key(network) {
            Some(key) => *firsts.entry(key).or_insert(index),
            None => index,
        };
        let places: Vec<usize> = networks.iter().enumerate().map(&mut place).collect();
        let mut placed: Vec<_> = places.into_iter().zip(networks.drain(..)).collect();
        placed.sort_by_cached_key(|&(place, _)| place);
        networks.extend(placed.into_iter().map(|(_, network)| network));
    }

    /// Whether a network is in the group of the one before it.
    pub fn continues(self, before: &Network, network: &Network) -> bool {
        self.key(network).is_some() && self.key(network) == self.key(before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::build;
    use model::samples::network;

    #[test]
    fn a_group_stands_where_its_first_network_did_and_hidden_names_are_no_group() {
        let names = [Some("b"), None, Some("a"), Some("b"), None, Some("a")];
        let named = |(number, name): (_, Option<&str>)| {
            build!(Network { ssid: name.map(str::to_owned), ..network(number) })
        };
        let mut networks: Vec<_> = (0..).zip(names).map(named).collect();
        Grouping::Name.apply(&mut networks);
        assert_eq!(
            networks.iter().map(|network| network.bssid.0[5]).collect::<Vec<_>>(),
            [0, 3, 1, 2, 5, 4]
        );
    }
}
