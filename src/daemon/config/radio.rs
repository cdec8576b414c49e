//! The `[radio]` section of the config.

use std::path::PathBuf;

use serde::Deserialize;

use super::values::{Bounded, Share};
use linux::{MethodChoice, Options};
use model::Micros;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Radio {
    method: MethodChoice,
    take_over: bool,
    settle_ms: Option<Bounded<0, 1_000>>,
    pub off_channel_share: Share,
}

impl Default for Radio {
    fn default() -> Self {
        Self {
            method: MethodChoice::default(),
            take_over: false,
            settle_ms: None,
            off_channel_share: Share(scan::Settings::default().off_channel_share),
        }
    }
}

impl Radio {
    /// The options that all radios share. The engine sets each one's interface.
    pub fn options(&self, state_dir: PathBuf) -> Options {
        Options {
            method: self.method,
            take_over: self.take_over,
            settle: self.settle_ms.map(|millis| Micros::from_millis(millis.0)),
            state_dir: Some(state_dir),
            ..Options::default()
        }
    }
}
