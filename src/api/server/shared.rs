//! What all connections share, and their calls to the backend.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, OwnedMutexGuard};

use super::backend::Backend;
use super::slots::ClientSlots;
use super::table::{Encoded, SharedTable};
use crate::{ErrorCode, Refusal};
use model::{Lookup, Network, Page};

/// How old a signal or a count may be. After an event the copy is renewed whatever its age.
const MAX_AGE: Duration = Duration::from_millis(200);

/// What all connections share.
pub(super) struct Server {
    pub backend: Arc<dyn Backend>,
    pub table: SharedTable,
    pub slots: ClientSlots,
    /// Blocking calls to the backend run one of each kind at a time, which bounds their threads.
    table_calls: Arc<Mutex<()>>,
    history_calls: Arc<Mutex<()>>,
}

impl Server {
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        let (table, slots, table_calls, history_calls) = Default::default();
        Self { backend, table, slots, table_calls, history_calls }
    }

    pub async fn network(
        &self,
        find: impl FnOnce(&dyn Backend) -> Option<Network> + Send + 'static,
    ) -> io::Result<Option<Network>> {
        let guard = self.table_calls.clone().lock_owned().await;
        self.blocking(guard, find).await
    }

    pub async fn look_up(&self, lookup: Lookup) -> Result<Page, Refusal> {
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

impl SharedTable {
    /// Makes the copy reflect every event up to now.
    pub async fn refresh(&self, server: &Server) -> io::Result<()> {
        let (now, events) = (Instant::now(), server.backend.feed().raised());
        let is_current = || {
            let copy = self.lock();
            copy.events >= events && copy.taken.is_some_and(|taken| taken + MAX_AGE > now)
        };
        if is_current() {
            return Ok(());
        }
        // Requests that queue here are all served by the next renewal.
        let guard = server.table_calls.clone().lock_owned().await;
        if !is_current() {
            let copy = server.blocking(guard, Encoded::new).await?;
            *self.lock() = copy;
        }
        Ok(())
    }
}
