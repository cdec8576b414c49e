//! A map keyed by BSSID. Every frame needs a lookup, and SipHash would cost more than the rest.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hasher, RandomState};

use model::Bssid;

pub(super) type BssidMap<V> = HashMap<Bssid, V, Keys>;

/// Random, so that a sender cannot choose addresses that collide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Keys([u64; 2]);

impl Default for Keys {
    fn default() -> Self {
        let random = RandomState::new();
        Self([0_u8, 1].map(|n| random.hash_one(n) | 1))
    }
}

impl BuildHasher for Keys {
    type Hasher = FoldedMultiply;

    fn build_hasher(&self) -> FoldedMultiply {
        FoldedMultiply { state: self.0[0], factor: self.0[1] }
    }
}

pub(super) struct FoldedMultiply {
    state: u64,
    factor: u64,
}

impl Hasher for FoldedMultiply {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let product =
                u128::from(self.state ^ u64::from_le_bytes(word)) * u128::from(self.factor);
            self.state = product as u64 ^ (product >> 64) as u64;
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.state
    }
}
