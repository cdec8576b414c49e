//! Where positions come from.

use model::Position;

use crate::gpsd;

/// About a network's range. A position that may be further off says little.
pub const DEFAULT_MAX_ERROR_M: u16 = 100;

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Gpsd { address: gpsd::Address, max_error_m: f64 },
    Fixed(Position),
}
