//! What a complete sweep has covered.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::caveat::Caveat;
use crate::units::{Frequency, Micros, Tu};

/// A complete sweep.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    /// When it was complete.
    pub finished: Timestamp,
    /// How long it took.
    pub duration_us: Micros,
    /// The channels that it covered.
    pub channels_mhz: Vec<Frequency>,
    /// The intervals whose every phase it covered there; none under the kernel's scan.
    pub intervals_tu: Vec<Tu>,
    /// Why it may have missed a network all the same; empty for a clean sweep.
    #[serde(default)]
    pub caveats: Vec<Caveat>,
    /// All that, in words.
    pub guarantee: String,
}
