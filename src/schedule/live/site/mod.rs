//! How many networks to expect on each channel.
//!
//! [`Prior`] says what to expect before any listening: by the user's weights or the region's, and
//! by what an earlier run learned. [`Forecast`] corrects that by what has been heard so far.

mod forecast;
mod learned;
mod prior;
mod regions;
mod unheard;

pub(super) use forecast::{ChannelForecast, FILS_PERIOD, Forecast};
pub use learned::Learned;
pub(super) use prior::Prior;
pub use regions::RegionWeights;
pub(super) use regions::{USUAL_INTERVALS, usual_channel_weight};
pub use unheard::Unheard;
