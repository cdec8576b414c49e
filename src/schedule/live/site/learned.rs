//! What a run leaves for the next: how many networks it knew on each channel and interval, and what
//! each adapter hears at 80 MHz.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use model::{Frequency, Tu};

use crate::live::wide::{StoredShares, WideRadio};

/// The results of no more adapters are kept.
const MAX_ADAPTERS: usize = 32;

/// No channel or interval counts for more networks, so that a flood of forged ones moves little.
pub(super) const MAX_COUNT: f64 = 128.0;

/// Stored in the history as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Learned {
    #[serde(deserialize_with = "known_version")]
    version: u32,
    pub(super) channels_mhz: Counts<Frequency>,
    pub(super) intervals_tu: Counts<Tu>,
    /// By the adapter's address.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    wide: BTreeMap<String, StoredShares>,
}

impl Learned {
    pub(in crate::live) fn wide(&self, adapter: &str) -> StoredShares {
        self.wide.get(adapter).cloned().unwrap_or_default()
    }

    pub(in crate::live) fn store_wide(&mut self, radio: &WideRadio) {
        let shares = radio.shares();
        if self.wide.remove(&radio.adapter).is_none() && shares.is_empty() {
            return;
        }
        if self.wide.len() >= MAX_ADAPTERS {
            self.wide.pop_first();
        }
        self.wide.extend((!shares.is_empty()).then(|| (radio.adapter.clone(), shares)));
    }
}

const VERSION: u32 = 1;

impl Default for Learned {
    fn default() -> Self {
        let (channels_mhz, intervals_tu) = Default::default();
        Self { version: VERSION, channels_mhz, intervals_tu, wide: BTreeMap::new() }
    }
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(Error::custom(format!("version {other} is from a later release"))),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Counts<T: Ord>(BTreeMap<T, f64>);

impl<T: Ord> Default for Counts<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T: Copy + Ord> Counts<T> {
    /// A stored count may hold anything, so it is brought into range.
    pub fn get(&self, item: T) -> f64 {
        self.0.get(&item).filter(|&&count| count > 0.0).map_or(0.0, |count| count.min(MAX_COUNT))
    }

    pub fn total(&self) -> f64 {
        self.0.keys().map(|&item| self.get(item)).sum()
    }

    pub fn set(&mut self, item: T, count: f64) {
        match (count.min(MAX_COUNT) * 10.0).round() / 10.0 {
            0.0 => self.0.remove(&item),
            count => self.0.insert(item, count),
        };
    }

    /// Counts one more, and lets the earlier ones fade so that about `memory` are remembered.
    pub fn add_fading(&mut self, item: T, memory: f64) {
        self.0.retain(|_, count| {
            *count *= 1.0 - 1.0 / memory;
            *count > 0.01
        });
        *self.0.entry(item).or_default() += 1.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_first_release_stored_is_still_read() {
        let stored = r#"{"version":1,"channels_mhz":{"5500":20.0},"intervals_tu":{"100":20.0}}"#;
        let learned: Learned = serde_json::from_str(stored).unwrap();
        assert_eq!(learned.channels_mhz.get(Frequency(5500)), 20.0);
        assert_eq!(serde_json::to_string(&learned).unwrap(), stored);
    }

    #[test]
    fn a_later_version_is_refused_and_a_wild_count_is_bounded() {
        assert!(serde_json::from_str::<Learned>(r#"{"version":2}"#).is_err());
        let wild = r#"{"channels_mhz":{"5500":-9.0,"2412":1e300}}"#;
        assert_eq!(serde_json::from_str::<Learned>(wild).unwrap().channels_mhz.total(), MAX_COUNT);
    }
}
