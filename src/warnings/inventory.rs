//! Which networks are ours and which are known, gathered from all the tables of a config.

use std::collections::{BTreeMap, BTreeSet};

use model::{Bssid, Network, Role, printable};

use crate::config::{BssidItem, InventoryConfig, InventoryEntry, Keys, OwnNetworkTable};
use crate::expected::Expected;
use crate::names::LookAlikes;

/// How many BSSIDs one daemon can watch, since it listens for each every few seconds. A site's
/// inventory has no limit.
pub const MAX_WATCHED: usize = 256;
/// An unknown network's warning lasts until its signal is this far below the chosen one.
const SIGNAL_HYSTERESIS_DB: i8 = 5;

/// All text in it is escaped, as a network's is.
#[derive(Debug, Default)]
pub struct Inventory {
    /// A BSSID that serves several names has a listing for each.
    listings: BTreeMap<Bssid, Vec<Listing>>,
    own_names: BTreeSet<String>,
    pub(crate) look_alikes: LookAlikes,
    /// The names of known entries that list no BSSID, with their notes.
    known_names: BTreeMap<String, Option<String>>,
    aliases: BTreeMap<Bssid, String>,
    pub(crate) unknown_above_dbm: Option<i8>,
    mistakes: Vec<Mistake>,
}

/// What the config says of one BSSID under one name.
#[derive(Debug)]
pub(crate) struct Listing {
    pub role: Role,
    pub name: Option<String>,
    pub note: Option<String>,
    /// It is ours, and its outages and changes raise warnings.
    pub is_watched: bool,
    pub is_virtual_cell: bool,
    pub expected: Expected,
}

/// A fault in the config that earlier releases accepted, and that therefore stops no daemon.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Mistake {
    #[error("{bssid} is in {table} twice, and only one of the two is used; merge them")]
    Repeated { bssid: Bssid, table: &'static str },
    #[error("{0} is listed both as ours and as known; remove one of the two")]
    TwoRoles(Bssid),
    #[error(
        "`{key}` of {bssid} names the suite \"{suite}\", which does not exist, so the key is not \
         compared; the suites are {known}"
    )]
    NoSuchSuite { bssid: Bssid, key: &'static str, suite: String, known: String },
}

impl Inventory {
    pub fn new(config: &InventoryConfig) -> Self {
        let mut inventory =
            Self { unknown_above_dbm: config.warnings.unknown_above_dbm, ..Self::default() };
        for (bssid, alias) in inventory.without_repeats(&config.access_points.0, "[access_points]")
        {
            inventory.aliases.extend(text(Some(alias)).map(|alias| (bssid, alias)));
        }
        for InventoryEntry(entry) in &config.inventory {
            inventory.add_entry(entry);
        }
        for (bssid, OwnNetworkTable(keys)) in
            inventory.without_repeats(&config.own_networks.0, "[own_networks]")
        {
            inventory.add_listing(bssid, keys, keys);
        }
        for (name, bssids) in &config.reserved_names {
            inventory.reserve(name, bssids);
        }
        let watched = inventory.listings.values().flatten().filter(|listing| listing.is_watched);
        inventory.look_alikes = LookAlikes::of(watched.filter_map(|listing| listing.name.as_ref()));
        inventory
    }

    /// Of two values for one BSSID the later is kept, as earlier releases kept it.
    fn without_repeats<'a, T>(
        &mut self,
        pairs: &'a [(Bssid, T)],
        table: &'static str,
    ) -> BTreeMap<Bssid, &'a T> {
        let mut values = BTreeMap::new();
        for &(bssid, ref value) in pairs {
            if values.insert(bssid, value).is_some() {
                self.mistakes.push(Mistake::Repeated { bssid, table });
            }
        }
        values
    }

    fn add_entry(&mut self, entry: &Keys) {
        for BssidItem { bssid, keys } in &entry.bssids {
            self.add_listing(*bssid, keys, entry);
        }
        let Some(name) = text(entry.name.as_ref()).filter(|_| entry.bssids.is_empty()) else {
            return;
        };
        if entry.role == Some(Role::Known) {
            self.known_names.insert(name, text(entry.note.as_ref()));
        } else {
            self.own_names.insert(name);
        }
    }

    /// A key that `keys` lacks is taken from `entry`.
    fn add_listing(&mut self, bssid: Bssid, keys: &Keys, entry: &Keys) {
        let (role, name) = (entry.role.unwrap_or(Role::Ours), text(entry.name.as_ref()));
        let listings = self.listings.entry(bssid).or_default();
        if listings.iter().any(|listing| listing.role != role) {
            self.mistakes.push(Mistake::TwoRoles(bssid));
        } else if listings.iter().any(|listing| listing.name == name) {
            return self.mistakes.push(Mistake::Repeated { bssid, table: "the inventory" });
        }
        let mut expected = Expected::from_keys(keys, entry);
        for (key, suite, known) in expected.drop_unknown_suites() {
            self.mistakes.push(Mistake::NoSuchSuite { bssid, key, suite, known });
        }
        let alias = text(keys.alias.as_ref().or(entry.alias.as_ref()));
        self.aliases.extend(alias.map(|alias| (bssid, alias)));
        self.own_names.extend(name.clone().filter(|_| role == Role::Ours));
        listings.push(Listing {
            role,
            name,
            note: text(keys.note.as_ref().or(entry.note.as_ref())),
            is_watched: role == Role::Ours && keys.watch.or(entry.watch) != Some(false),
            is_virtual_cell: keys.virtual_cell.or(entry.virtual_cell) == Some(true),
            expected,
        });
    }

    /// `[reserved_names]` may repeat what another table says.
    fn reserve(&mut self, name: &str, bssids: &BTreeSet<Bssid>) {
        let name = printable(name.as_bytes());
        for &bssid in bssids {
            if !self.may_use(bssid, &name) {
                self.listings.entry(bssid).or_default().push(Listing {
                    role: Role::Ours,
                    name: Some(name.clone()),
                    note: None,
                    is_watched: false,
                    is_virtual_cell: false,
                    expected: Expected::default(),
                });
            }
        }
        self.own_names.insert(name);
    }

    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }

    /// Whether it can raise no warning at all.
    pub fn is_empty(&self) -> bool {
        self.listings.is_empty() && self.own_names.is_empty() && self.unknown_above_dbm.is_none()
    }

    pub fn aliases(&self) -> &BTreeMap<Bssid, String> {
        &self.aliases
    }

    /// The names that only listed BSSIDs may use.
    pub fn own_names(&self) -> &BTreeSet<String> {
        &self.own_names
    }

    /// The BSSIDs whose outages and changes raise warnings.
    pub fn watched(&self) -> impl Iterator<Item = Bssid> {
        let is_watched = |listings: &[Listing]| listings.iter().any(|listing| listing.is_watched);
        self.own().filter_map(move |(bssid, listings)| is_watched(listings).then_some(bssid))
    }

    pub(crate) fn own(&self) -> impl Iterator<Item = (Bssid, &[Listing])> {
        let all = self.listings.iter().map(|(&bssid, listings)| (bssid, listings.as_slice()));
        all.filter(|&(bssid, _)| self.is_ours(bssid))
    }

    pub fn lists(&self, bssid: Bssid) -> bool {
        self.listings.contains_key(&bssid)
    }

    pub fn is_ours(&self, bssid: Bssid) -> bool {
        self.listings_of(bssid).iter().any(|listing| listing.role == Role::Ours)
    }

    pub(crate) fn listings_of(&self, bssid: Bssid) -> &[Listing] {
        self.listings.get(&bssid).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn may_use(&self, bssid: Bssid, name: &str) -> bool {
        self.listings_of(bssid).iter().any(|listing| listing.name.as_deref() == Some(name))
    }

    pub(crate) fn serves_listed_name(&self, network: &Network) -> bool {
        network.names().any(|name| self.may_use(network.bssid, name))
    }

    pub(crate) fn is_known_name(&self, name: &str) -> bool {
        self.known_names.contains_key(name) && !self.own_names.contains(name)
    }

    pub(crate) fn role(&self, network: &Network) -> Role {
        if self.is_ours(network.bssid) {
            Role::Ours
        } else if self.lists(network.bssid) || network.names().any(|name| self.is_known_name(name))
        {
            Role::Known
        } else {
            Role::Unknown
        }
    }

    /// Sets the network's role, alias and note.
    pub fn label(&self, network: &mut Network) {
        let note_of_name = |name| self.known_names.get(name).filter(|_| self.is_known_name(name));
        let note =
            (self.note(network.bssid)).or_else(|| network.names().find_map(note_of_name)?.clone());
        (network.role, network.note) = (Some(self.role(network)), note);
        network.alias = self.alias(network.bssid, network.access_point.as_ref());
    }

    pub fn note(&self, bssid: Bssid) -> Option<String> {
        self.listings_of(bssid).iter().find_map(|listing| listing.note.clone())
    }

    /// The BSSID's alias, or that of its access point. Only our own BSSIDs inherit one, since
    /// anyone can claim to be a part of our access point.
    pub(crate) fn alias(&self, bssid: Bssid, access_point: Option<&String>) -> Option<String> {
        let inherited =
            || access_point.filter(|text| self.is_ours(bssid) && text.parse::<Bssid>().is_err());
        self.aliases.get(&bssid).or_else(inherited).cloned()
    }

    /// Whether the network matters to [`crate::assess`].
    pub fn concerns(&self, network: &Network) -> bool {
        self.is_ours(network.bssid)
            || self.is_near(network.signal_dbm)
            || network.names().any(|name| self.concerns_name(name))
    }

    /// Whether the name is ours, or looks like ours. It takes some microseconds.
    pub fn concerns_name(&self, name: &str) -> bool {
        self.own_names.contains(name) || self.look_alikes.imitated_by(name).is_some()
    }

    /// Whether an unknown network with this signal can have a warning.
    pub fn is_near(&self, signal_dbm: Option<i8>) -> bool {
        (signal_dbm.zip(self.unknown_above_dbm))
            .is_some_and(|(signal, limit)| signal >= limit - SIGNAL_HYSTERESIS_DB)
    }

    /// Whether to drop the single event with which a scan tells of this network's weaker security:
    /// a known network is silent, and a watched one is compared with the config instead.
    pub fn silences_downgrade(&self, network: &Network) -> bool {
        let is_compared =
            |listing: &Listing| listing.is_watched && listing.expected.security.is_some();
        self.role(network) == Role::Known || self.listings_of(network.bssid).iter().any(is_compared)
    }
}

/// Escaped; `None` if it is empty.
fn text(given: Option<&String>) -> Option<String> {
    given.filter(|text| !text.is_empty()).map(|text| printable(text.as_bytes()))
}
