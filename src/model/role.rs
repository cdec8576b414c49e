//! Whose a network is.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What the inventory says of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// It is the operator's own.
    Ours,
    /// It is listed as someone else's, such as a neighbour's.
    Known,
    /// It is not listed.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
