//! Works out where the sensor was when it heard a network. Only `gpsd` does I/O or reads a clock.
//!
//! | Part | Job |
//! |---|---|
//! | `gpsd` | Keeps a connection to gpsd, and passes on its reports |
//! | `fixes` | Judges the reports, and gives the position at a given time |
//! | `clock` | Tells a wrong clock from a receiver's week rollover |
//! | `motion` | Decides whether the sensor is on the move |
//! | `track` | Thins the positions to a track |
//! | `best` | Picks the observations of a network that are worth keeping |
//! | `footprint` | Sums up everywhere a network was heard, for privacy |
//! | `readings` | Collects those from a capture |

mod best;
mod clock;
mod fixes;
mod footprint;
pub mod gpsd;
mod motion;
mod no_position;
mod readings;
mod source;
#[cfg(test)]
mod tests;
mod track;
mod zone;

pub use best::{Reading, keep_best};
pub use fixes::{Fixes, MAX_LOOKBACK};
pub use footprint::{Circle, Footprint, opts_out, towards};
pub use readings::CaptureReadings;
pub use source::{DEFAULT_MAX_ERROR_M, Source};
pub use track::Track;
pub use zone::{NOT_A_POSITION, Zone};
