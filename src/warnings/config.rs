//! The inventory as a config file gives it: the `[[inventory]]` list, and the three older tables.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::marker::PhantomData;

use model::{Bssid, Pmf, Role, Security, Tu};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// The parts of a config file that make the inventory. It ignores the file's other keys.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct InventoryConfig {
    pub inventory: Vec<InventoryEntry>,
    pub warnings: WarningOptions,
    pub own_networks: ByBssid<OwnNetworkTable>,
    pub reserved_names: ReservedNames,
    pub access_points: ByBssid<String>,
}

/// `[warnings]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WarningOptions {
    #[serde(deserialize_with = "signal")]
    pub unknown_above_dbm: Option<i8>,
}

/// `[reserved_names]`: names, each with the only addresses that may use it.
pub type ReservedNames = BTreeMap<String, BTreeSet<Bssid>>;

/// One `[[inventory]]` entry.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Keys")]
pub struct InventoryEntry(pub(crate) Keys);

/// One table of `[own_networks]`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Keys")]
pub struct OwnNetworkTable(pub(crate) Keys);

/// One item of `bssids`: an address, or an inline table whose keys override the entry's.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BssidItem {
    pub bssid: Bssid,
    pub keys: Keys,
}

/// A table whose keys are BSSIDs. TOML takes two spellings of one address for different keys, so
/// an address may occur twice.
#[derive(Clone, Debug, PartialEq)]
pub struct ByBssid<T>(pub(crate) Vec<(Bssid, T)>);

/// The keys of an entry, an item of `bssids` and a table of `[own_networks]`, which share most.
/// With serde's `flatten` in place of one struct, an error would lose its line and its suggestion.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Keys {
    pub name: Option<String>,
    pub role: Option<Role>,
    pub bssids: Vec<BssidItem>,
    bssid: Option<Bssid>,
    pub alias: Option<String>,
    pub note: Option<String>,
    pub watch: Option<bool>,
    pub virtual_cell: Option<bool>,
    pub security: Option<Vec<Security>>,
    pub key_management: Option<Vec<String>>,
    pub pairwise_ciphers: Option<Vec<String>>,
    pub group_cipher: Option<String>,
    pub pmf: Option<Pmf>,
    pub wps: Option<bool>,
    pub generation: Option<u8>,
    pub spatial_streams: Option<u8>,
    pub rates_mbps: Option<Vec<f64>>,
    pub beacon_interval_tu: Option<Tu>,
    pub dtim_period: Option<u8>,
    pub dot11k: Option<bool>,
    pub dot11r: Option<bool>,
    /// Accepted and ignored: some access points change it from beacon to beacon.
    dot11v: Option<bool>,
}

impl Keys {
    /// `Security`, `Pmf` and `Role` read any word as `Unknown`, so serde does not refuse it.
    fn check_words(&self) -> Result<(), &'static str> {
        if self.security.iter().flatten().any(|&mode| mode == Security::Unknown) {
            Err("`security` takes only open, owe, wep, wpa, wpa2 and wpa3")
        } else if self.pmf == Some(Pmf::Unknown) {
            Err("`pmf` takes only off, optional or required")
        } else if self.role == Some(Role::Unknown) {
            Err("`role` takes only ours or known")
        } else {
            Ok(())
        }
    }
}

impl TryFrom<Keys> for InventoryEntry {
    type Error = &'static str;

    fn try_from(keys: Keys) -> Result<Self, Self::Error> {
        keys.check_words()?;
        if keys.bssid.is_some() {
            Err("an entry lists its addresses as `bssids = [...]`, not as `bssid`")
        } else if keys.name.is_none() && keys.bssids.is_empty() {
            Err("an entry needs a `name`, `bssids` or both")
        } else {
            Ok(Self(keys))
        }
    }
}

impl TryFrom<Keys> for OwnNetworkTable {
    type Error = &'static str;

    fn try_from(keys: Keys) -> Result<Self, Self::Error> {
        keys.check_words()?;
        if keys.role.is_some() || keys.bssid.is_some() || !keys.bssids.is_empty() {
            return Err("`role`, `bssid` and `bssids` belong in an [[inventory]] entry");
        }
        Ok(Self(keys))
    }
}

impl<'de> Deserialize<'de> for BssidItem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BssidItemVisitor)
    }
}

struct BssidItemVisitor;

impl<'de> Visitor<'de> for BssidItemVisitor {
    type Value = BssidItem;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a BSSID in quotes, or a table such as { bssid = \"...\", alias = \"...\" }")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<BssidItem, E> {
        Ok(BssidItem { bssid: text.parse().map_err(E::custom)?, keys: Keys::default() })
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<BssidItem, A::Error> {
        let keys = Keys::deserialize(MapAccessDeserializer::new(map))?;
        keys.check_words().map_err(Error::custom)?;
        if keys.name.is_some() || keys.role.is_some() || !keys.bssids.is_empty() {
            return Err(Error::custom("`name`, `role` and `bssids` belong to the whole entry"));
        }
        Ok(BssidItem { bssid: keys.bssid.ok_or_else(|| Error::missing_field("bssid"))?, keys })
    }
}

impl<T> Default for ByBssid<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ByBssid<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ByBssidVisitor(PhantomData))
    }
}

struct ByBssidVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ByBssidVisitor<T> {
    type Value = ByBssid<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table whose keys are BSSIDs")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let pairs = std::iter::from_fn(|| map.next_entry().transpose());
        pairs.collect::<Result<_, _>>().map(ByBssid)
    }
}

fn signal<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<i8>, D::Error> {
    match i8::try_from(i64::deserialize(deserializer)?) {
        Ok(dbm @ -100..=-1) => Ok(Some(dbm)),
        _ => Err(Error::custom("a signal is from -100 to -1 dBm, such as -55")),
    }
}
