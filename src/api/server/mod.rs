//! Serves the socket. A slow client delays neither other clients nor the scan. Long replies are
//! encoded as the client reads them, so each client holds at most one chunk of output in memory.

mod backend;
mod connection;
mod feed;
pub mod in_memory;
mod listener;
pub mod sample;
mod shared;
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

pub use backend::Backend;
use connection::Connection;
pub use feed::{Feed, Snapshot};
pub use listener::Listener;
use shared::Server;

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
