//! `--socket`.

use std::path::PathBuf;

use api::{Client, ClientError, DEFAULT_SOCKET, SOCKET_VARIABLE};

#[derive(Debug, clap::Args)]
pub struct Daemon {
    /// The daemon's socket
    #[arg(long, value_name = "PATH", env = SOCKET_VARIABLE, default_value = DEFAULT_SOCKET)]
    pub socket: PathBuf,
}

impl Daemon {
    pub fn connect(&self) -> Result<Client, ClientError> {
        Client::connect(&self.socket)
    }
}
