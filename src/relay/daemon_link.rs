//! A connection to a daemon's socket that is made again after any failure.

use std::path::PathBuf;

use api::{Client, ClientError};

pub struct DaemonLink {
    socket: PathBuf,
    client: Option<Client>,
    /// The latest error, so that each is logged once.
    logged: Option<String>,
}

impl DaemonLink {
    pub fn new(socket: PathBuf) -> Self {
        Self { socket, client: None, logged: None }
    }

    pub fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Client) -> Result<T, ClientError>,
    ) -> Result<T, ClientError> {
        let client = self.client.take().map_or_else(|| Client::connect(&self.socket), Ok);
        let answer = client.and_then(|mut client| {
            let answer = question(&mut client)?;
            self.client = Some(client);
            Ok(answer)
        });
        let error = answer.as_ref().err().map(ToString::to_string);
        match &error {
            _ if error == self.logged => {}
            Some(error) => tracing::warn!("{error}"),
            None => tracing::info!("{} answers again", self.socket.display()),
        }
        self.logged = error;
        answer
    }
}
