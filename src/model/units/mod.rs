//! Time, frequency, BSSID, SSID and position as types, for all other modules.

mod bssid;
mod frequency;
mod position;
mod ssid;
mod text;
mod time;
mod width;

pub use bssid::Bssid;
pub use frequency::{Band, Frequency};
pub use position::Position;
pub use ssid::Ssid;
#[doc(hidden)]
pub use text::{is_printable, printable};
#[doc(hidden)]
pub use time::Moment;
pub use time::{Micros, Tu};
pub use width::{WideBlock, Width};

/// Text that is not a valid value of the type asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{given}` is not {wanted}")]
pub struct ParseError {
    given: String,
    wanted: &'static str,
}

impl ParseError {
    #[doc(hidden)]
    pub fn new(given: &str, wanted: &'static str) -> Self {
        Self { given: printable(given.as_bytes()), wanted }
    }
}
