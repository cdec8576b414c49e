//! The warnings that the daemon has sent lately. Those that still hold are in its status too.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, thread};

use jiff::Timestamp;
use serde::Serialize;

use super::last_hours;
use api::{Client, ClientError, Update};
use model::{Bssid, Event, EventKind};

const MAX_WARNINGS: usize = 100;
const KEPT_HOURS: u16 = 24;
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Serialize)]
pub(super) struct Warning {
    time: Timestamp,
    bssid: Bssid,
    message: String,
}

/// Newest first.
#[derive(Clone, Default)]
pub(super) struct RecentWarnings(Arc<Mutex<VecDeque<Warning>>>);

impl RecentWarnings {
    /// Subscribes on a thread of its own, and again whenever the daemon has gone.
    pub fn follow(socket: PathBuf) -> io::Result<Self> {
        let recent = Self::default();
        let follower = recent.clone();
        thread::Builder::new().name("warnings".into()).spawn(move || {
            loop {
                // The page learns of a missing daemon by its own questions.
                let _ = follower.subscribe(&socket);
                thread::sleep(RETRY_INTERVAL);
            }
        })?;
        Ok(recent)
    }

    pub fn get(&self) -> Vec<Warning> {
        let since = last_hours(KEPT_HOURS).since;
        self.lock().iter().filter(|it| Some(it.time) >= since).cloned().collect()
    }

    fn subscribe(&self, socket: &Path) -> Result<(), ClientError> {
        for update in Client::connect(socket)?.watch()? {
            if let Update::Event(event) = update?
                && let Event { kind: EventKind::Warning, message: Some(message), .. } = *event
            {
                let mut warnings = self.lock();
                warnings.push_front(Warning {
                    time: event.time,
                    bssid: event.network.bssid,
                    message,
                });
                warnings.truncate(MAX_WARNINGS);
            }
        }
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<Warning>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
