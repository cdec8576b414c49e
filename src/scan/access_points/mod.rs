//! Groups the BSSIDs of one physical access point.
//!
//! What a device announces about itself is believed: Multiple BSSID, MLD and co-location. The rest
//! is left to `inferred`. A wrong merge is worse than a missed one.

mod inferred;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};

use model::{AccessPointEvidence as Evidence, Bssid, Network};

/// The config's names for access points, each by any one of its BSSIDs.
pub type Aliases = BTreeMap<Bssid, String>;

/// Two networks of one device, by their places in the list.
type Link = (usize, usize, Evidence);

/// Fills in `access_point` and `access_point_evidence`. The list's order makes no difference.
pub fn group(networks: &mut [Network], aliases: &Aliases) {
    let alias_of = |index: usize| aliases.get(&networks[index].bssid);
    let same_alias = (0..networks.len()).filter_map(|index| Some((alias_of(index)?, index)));
    let mut links = announced(networks);
    links.extend(inferred::links(networks));
    links.extend(with_same_key(same_alias, Evidence::Alias));

    let sets = connected(networks.len(), &links);
    networks.iter_mut().for_each(|network| network.access_point_evidence.clear());
    for (one, other, evidence) in links {
        for index in [one, other] {
            let known = &mut networks[index].access_point_evidence;
            if let Err(place) = known.binary_search(&evidence) {
                known.insert(place, evidence);
            }
        }
    }
    for mut members in sets {
        members.sort_unstable_by_key(|&index| networks[index].bssid);
        let alias = members.iter().find_map(|&index| aliases.get(&networks[index].bssid));
        let name = alias.cloned().unwrap_or_else(|| networks[members[0]].bssid.to_string());
        for index in members {
            networks[index].access_point = Some(name.clone());
        }
    }
}

fn announced(networks: &[Network]) -> Vec<Link> {
    let places: HashMap<_, _> = networks.iter().map(|network| network.bssid).zip(0..).collect();
    let by_address = |address: fn(&Network) -> Option<Bssid>| {
        let keyed =
            networks.iter().zip(0..).filter_map(move |(network, at)| Some((address(network)?, at)));
        keyed.filter(|&(address, _)| is_individual(address))
    };
    let mut links =
        with_same_key(by_address(|network| network.transmitted_bssid), Evidence::MultipleBssid);
    links.extend(with_same_key(by_address(|network| network.mld_address), Evidence::Mld));
    for (index, network) in networks.iter().enumerate() {
        let other_links = network.mld_links.iter().map(|link| (link.bssid, Evidence::Mld));
        let colocated = network.colocated.iter().map(|&bssid| (bssid, Evidence::Colocated));
        for (bssid, evidence) in other_links.chain(colocated) {
            let other = places.get(&bssid).filter(|&&at| at != index && is_individual(bssid));
            links.extend(other.map(|&other| (index, other, evidence)));
        }
    }
    links
}

/// Firmware leaves an address that it does not know as all zeros or all ones.
fn is_individual(address: Bssid) -> bool {
    address != Bssid([0; 6]) && address != Bssid([0xff; 6])
}

/// Links each network to the first that has its key.
fn with_same_key<K: Ord>(keyed: impl Iterator<Item = (K, usize)>, evidence: Evidence) -> Vec<Link> {
    let mut firsts = BTreeMap::new();
    let links = keyed.map(|(key, index)| (*firsts.entry(key).or_insert(index), index, evidence));
    links.filter(|(first, index, _)| first != index).collect()
}

/// The connected components of `0..count`, by union-find.
fn connected(count: usize, links: &[Link]) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut index: usize) -> usize {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }
    let mut parents: Vec<_> = (0..count).collect();
    for &(one, other, _) in links {
        let one = root(&mut parents, one);
        parents[one] = root(&mut parents, other);
    }
    let mut sets = vec![Vec::new(); count];
    (0..count).for_each(|index| sets[root(&mut parents, index)].push(index));
    sets.retain(|members| !members.is_empty());
    sets
}
