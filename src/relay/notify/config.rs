//! The config's table `[notify]`.

use std::path::PathBuf;

use serde::Deserialize;

use super::maintenance::Window;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct NotifyConfig {
    pub socket: Option<PathBuf>,
    pub ntfy: Option<String>,
    pub ntfy_file: Option<PathBuf>,
    pub ntfy_token_file: Option<PathBuf>,
    pub webhook: Option<String>,
    pub webhook_file: Option<PathBuf>,
    pub command: Vec<String>,
    pub heartbeat: Option<String>,
    pub heartbeat_file: Option<PathBuf>,
    pub ca_file: Option<PathBuf>,
    pub delay_seconds: u16,
    pub maintenance: Vec<Window>,
}

impl Default for NotifyConfig {
    fn default() -> Self {
        Self {
            socket: None,
            ntfy: None,
            ntfy_file: None,
            ntfy_token_file: None,
            webhook: None,
            webhook_file: None,
            command: Vec::new(),
            heartbeat: None,
            heartbeat_file: None,
            ca_file: None,
            delay_seconds: 5,
            maintenance: Vec::new(),
        }
    }
}
