//! The `[radio]` section of the config.

use std::path::PathBuf;

use serde::Deserialize;

use crate::radio::linux::{MethodChoice, Options};

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::daemon) struct Radio {
    method: MethodChoice,
    take_over: bool,
}

impl Radio {
    /// The options that all radios share. The engine sets each one's interface.
    pub fn options(&self, state_dir: PathBuf) -> Options {
        Options {
            interface: None,
            method: self.method,
            take_over: self.take_over,
            state_dir: Some(state_dir),
        }
    }
}
