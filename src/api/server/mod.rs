//! Serves the socket. A slow client delays neither other clients nor the scan. Long replies are
//! encoded as the client reads them, so each client holds at most one chunk of output in memory.

mod connection;
mod feed;
pub mod in_memory;
mod listener;
pub mod sample;
mod slots;
mod table;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::time::Duration;

use tokio::io::Interest;
use tokio::net::UnixStream;
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::{ErrorCode, Refusal};
use connection::Connection;
pub use feed::{Feed, Snapshot};
pub use listener::Listener;
use model::{Bssid, Element, Event, Lookup, Network, Page, Status};
use slots::ClientSlots;
use table::SharedTable;

/// Output is gathered until it is this long.
const CHUNK_BYTES: usize = 32 * 1024;

/// What the server asks of the daemon. `status`, `elements` and `feed` must answer at once; the
/// others may read files, and are called away from the thread that serves the socket.
pub trait Backend: Send + Sync + 'static {
    fn status(&self) -> Status;
    fn network(&self, bssid: Bssid) -> Option<Network>;
    /// Without its access point. It also asks for the network to be revisited.
    fn locate(&self, bssid: Bssid) -> Option<Network>;
    fn elements(&self, bssid: Bssid) -> Vec<Element>;
    /// The whole table, or its lowest BSSIDs if `snapshot_after` gives the rest.
    fn snapshot(&self) -> Snapshot;
    /// The beginnings of the active warnings, and [`Feed::raised`] as read under the same lock.
    fn active_warnings(&self) -> (Vec<Event>, u64) {
        (Vec::new(), 0)
    }
    /// The next part of a table that is too large to copy at once. `None` or an empty part ends it.
    fn snapshot_after(&self, _last: Bssid) -> Option<Snapshot> {
        None
    }
    fn feed(&self) -> &Feed;
    /// The error is shown to the user.
    fn history(&self, lookup: &Lookup) -> anyhow::Result<Page>;
}

/// What all connections share.
struct Server {
    backend: Arc<dyn Backend>,
    table: SharedTable,
    slots: ClientSlots,
    /// Blocking calls to the backend run one of each kind at a time, which bounds their threads.
    table_calls: Arc<Mutex<()>>,
    history_calls: Arc<Mutex<()>>,
}

impl Server {
    fn new(backend: Arc<dyn Backend>) -> Self {
        let (table, slots, table_calls, history_calls) = Default::default();
        Self { backend, table, slots, table_calls, history_calls }
    }

    async fn network(
        &self,
        find: impl FnOnce(&dyn Backend) -> Option<Network> + Send + 'static,
    ) -> io::Result<Option<Network>> {
        let guard = self.table_calls.clone().lock_owned().await;
        self.blocking(guard, find).await
    }

    async fn look_up(&self, lookup: Lookup) -> Result<Page, Refusal> {
        let guard = self.history_calls.clone().lock_owned().await;
        let outcome = self.blocking(guard, move |backend| backend.history(&lookup)).await;
        (outcome.unwrap_or_else(|error| Err(error.into())))
            .map_err(|error| Refusal::new(ErrorCode::NoHistory, &error.to_string()))
    }

    /// The guard goes with the call, which runs to its end even if the client leaves.
    async fn blocking<T: Send + 'static>(
        &self,
        guard: OwnedMutexGuard<()>,
        call: impl FnOnce(&dyn Backend) -> T + Send + 'static,
    ) -> io::Result<T> {
        let backend = Arc::clone(&self.backend);
        let (result, _guard) =
            tokio::task::spawn_blocking(move || (call(&*backend), guard)).await?;
        Ok(result)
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
                    let closed = closed_by_peer(stream.as_fd().try_clone_to_owned());
                    let connection = Connection::new(server.clone(), stream);
                    tokio::spawn(async move {
                        tokio::select! {
                            () = connection.run() => {}
                            () = closed => {}
                        }
                    });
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

/// Reading cannot tell a client that has closed from one that has only shut down its sending side,
/// and still wants its answers. Write readiness can. It is watched on a duplicate of the socket, as
/// clearing it on the connection's own would stall the writes.
async fn closed_by_peer(duplicate: io::Result<OwnedFd>) {
    let Ok(socket) = duplicate.and_then(|socket| UnixStream::from_std(socket.into())) else {
        // Out of descriptors. The next write notices a closed client too.
        return std::future::pending().await;
    };
    while socket.ready(Interest::WRITABLE).await.is_ok_and(|ready| !ready.is_write_closed()) {
        let _ =
            socket.try_io(Interest::WRITABLE, || Err::<(), _>(io::ErrorKind::WouldBlock.into()));
    }
}
