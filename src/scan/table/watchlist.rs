//! The networks that matter most to the table's owner. A full table keeps them.

use std::collections::BTreeSet;

use dot11::Name;
use model::{Bssid, printable};

use super::entry::TableEntry;
use super::importance::Importance;

#[derive(Clone, Debug, Default)]
pub struct Watchlist {
    /// The operator's own networks. They never leave a full table, and their outages are told sooner.
    pub bssids: BTreeSet<Bssid>,
    /// The operator's names, escaped as a network's are. A network that uses one is evicted last.
    pub names: BTreeSet<String>,
}

#[derive(Debug, Default)]
pub(super) struct Watched {
    pub list: Watchlist,
    /// The own networks, and those in whose beacons they are described.
    pub closely: BTreeSet<Bssid>,
    pub kept: BTreeSet<Bssid>,
}

impl Watched {
    pub fn is_own(&self, bssid: Bssid) -> bool {
        self.list.bssids.contains(&bssid)
    }

    /// At most one transmitter comes with each own network, so a table of this size always has
    /// room for others too.
    pub fn min_capacity(&self) -> usize {
        3 * self.list.bssids.len()
    }

    pub fn is_own_name(&self, name: Name) -> bool {
        let names = &self.list.names;
        // Nearly every name is plain ASCII, which needs no escaped copy.
        match str::from_utf8(name.as_bytes()) {
            _ if names.is_empty() => false,
            Ok(text) if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) => {
                names.contains(text)
            }
            _ => names.contains(&printable(name.as_bytes())),
        }
    }

    pub fn importance(&self, entry: &TableEntry) -> Importance {
        if self.closely.contains(&entry.bssid) {
            Importance::Own
        } else if entry.record.names().any(|name| self.is_own_name(name)) {
            Importance::UsesOwnName
        } else if self.kept.contains(&entry.bssid) {
            Importance::Kept
        } else {
            Importance::Usual
        }
    }
}
