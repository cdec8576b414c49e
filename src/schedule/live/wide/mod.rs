//! Wide listening: one radio's dwells at 80 MHz, which may hear four channels at once.
//!
//! Many radios accept the width and hear only the primary channel, so nothing is taken on trust.
//!
//! | Module | Job |
//! |---|---|
//! | `parts` | Names the four channels of a tuning |
//! | `measurement` | Compares the beacons that wide and narrow dwells bring |
//! | `belief` | What to assume until that is done, and when a dwell is proved |
//! | `radio` | One radio's blocks, and the dwells that its frames belong to |

mod belief;
mod measurement;
mod parts;
mod radio;

pub(super) use belief::PartUse;
pub use measurement::{WideMeasurement, describe as describe_wide};
pub use parts::BlockDwell;
pub(super) use parts::{PARTS, PRIMARY};
pub(super) use radio::{Block, StoredShares, WideRadio};
