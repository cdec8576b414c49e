//! What `publish` and `collect` share: the connection to the broker, the topics and the payloads.
//!
//! Topics and payloads are a promised format, described in `docs/reference/mqtt.md`.

pub mod broker;
pub mod payload;
pub mod topic;

use std::hash::{BuildHasher, RandomState};

/// A number that differs from run to run. It is no secret.
pub fn random() -> u32 {
    RandomState::new().hash_one(()) as u32
}
