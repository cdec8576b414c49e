//! Serves the socket. No client, however slow or hostile, can hold up another or the scan, and
//! none costs more than one chunk of output: long replies are made as they are read.

mod conversation;
mod feed;
mod listener;
#[cfg(any(test, feature = "internals"))]
pub(crate) mod rehearsal;
mod seats;
mod table;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::{Lookup, Network, Page, Status};
use crate::units::Bssid;
use conversation::Conversation;
pub(crate) use feed::{Feed, Snapshot};
pub(crate) use listener::Listener;
use seats::Seats;
use table::SharedTable;

/// Output is gathered until it is this long.
const CHUNK_BYTES: usize = 32 * 1024;

/// What the server asks of the daemon. All but `history` must answer at once.
pub(crate) trait Backend: Send + Sync + 'static {
    fn status(&self) -> Status;
    fn network(&self, bssid: Bssid) -> Option<Network>;
    /// All networks, through [`Feed::snapshot`].
    fn snapshot(&self) -> Snapshot;
    fn feed(&self) -> &Feed;
    /// May block. The error is shown to the user.
    fn history(&self, lookup: &Lookup) -> Result<Page, String>;
}

/// What all connections share.
struct Server {
    backend: Arc<dyn Backend>,
    table: SharedTable,
    seats: Seats,
    /// Lookups take turns, so that they need one thread between them.
    history_turn: Semaphore,
}

impl Server {
    fn new(backend: Arc<dyn Backend>) -> Self {
        let (table, seats) = Default::default();
        Self { backend, table, seats, history_turn: Semaphore::new(1) }
    }
}

impl Listener {
    /// Serves until the future is dropped.
    pub async fn serve(self, backend: Arc<dyn Backend>) -> io::Result<Infallible> {
        let listener = tokio::net::UnixListener::from_std(self.socket.try_clone()?)?;
        let server = Arc::new(Server::new(backend));
        loop {
            match listener.accept().await {
                Ok((stream, _)) => {
                    tokio::spawn(Conversation::new(server.clone(), stream).run());
                }
                // Out of descriptors or memory. The client stays in the backlog meanwhile.
                Err(error) => {
                    tracing::debug!("cannot accept a client: {error}");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    }
}
