//! Time, frequency, BSSID, SSID and position as types, for all other modules.

mod bssid;
mod frequency;
mod parse_error;
mod position;
mod ssid;
mod text;
mod time;
mod width;

pub use bssid::Bssid;
pub use frequency::{Band, Frequency};
pub use parse_error::ParseError;
pub use position::Position;
pub use ssid::Ssid;
#[doc(hidden)]
pub use text::{is_printable, printable};
#[doc(hidden)]
pub use time::Moment;
pub use time::{Micros, Tu};
pub use width::{WideBlock, Width};
