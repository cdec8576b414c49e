//! Picks the few networks that could share an access point with a given one, so that `show` can
//! group those and need not build the whole table.

use std::collections::BTreeSet;

use super::TableSnapshot;
use dot11::Details;
use model::{Bssid, Network};

/// Each pass over the table follows one more link. Only forged frames make longer chains.
const MAX_PASSES: usize = 8;

/// The four middle octets. Grouping compares only addresses that agree in them.
fn middle(Bssid([_, middle @ .., _]): Bssid) -> [u8; 4] {
    middle
}

/// Of a network's own address, and of each address that it announces as part of its device.
fn middles(bssid: Bssid, details: &Details) -> impl Iterator<Item = [u8; 4]> + Clone {
    let single = [Some(bssid), details.transmitted_bssid, details.mld.map(|mld| mld.address)];
    let links = details.other_links.iter().map(|link| link.bssid);
    single.into_iter().flatten().chain(links).chain(details.colocated.iter().copied()).map(middle)
}

impl TableSnapshot {
    /// These networks, and all that a chain of similar or announced addresses links to them.
    pub fn related_to(&self, bssids: impl IntoIterator<Item = Bssid>) -> Vec<Network> {
        let mut reached: BTreeSet<_> = bssids.into_iter().map(middle).collect();
        for _ in 0..MAX_PASSES {
            let (reached_before, mut related) = (reached.len(), Vec::new());
            for entry in self.entries.iter() {
                let middles = middles(entry.bssid, &entry.record.profile.details);
                if middles.clone().any(|middle| reached.contains(&middle)) {
                    reached.extend(middles);
                    related.push(entry);
                }
            }
            if reached.len() == reached_before {
                return related.into_iter().map(|entry| entry.network(self.simulated)).collect();
            }
        }
        self.networks().collect()
    }
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;

    use super::*;
    use crate::table::Table;
    use model::{Source, build};

    #[test]
    fn links_are_followed_both_ways_and_strangers_are_left_out() {
        let address = |device: u8, last| Bssid([2, 0, 0, 0, device, last]);
        let mut table = Table::new(99);
        let colocated =
            [(1, 1, None), (1, 2, Some(2)), (2, 0, None), (3, 0, Some(2)), (4, 0, None)];
        for (device, last, other) in colocated {
            let network =
                Network::new(address(device, last), Source::Beacon, Timestamp::UNIX_EPOCH);
            let colocated = other.map(|device| address(device, 0)).into_iter().collect();
            table.restore(&build!(Network { colocated, ..network }), Default::default());
        }
        let devices = |bssid| -> BTreeSet<u8> {
            table.snapshot().related_to([bssid]).iter().map(|network| network.bssid.0[4]).collect()
        };
        assert_eq!(devices(address(1, 1)), [1, 2, 3].into());
        assert_eq!(devices(address(3, 0)), [1, 2, 3].into());
        assert_eq!(devices(address(4, 0)), [4].into());
    }
}
