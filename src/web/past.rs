//! The warnings that have ended lately, and the single events that have no end.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, thread};

use api::{Client, ClientError, Update};
use jiff::Timestamp;
use model::{Bssid, Event, EventKind, Severity, Warning};
use serde::Serialize;

use crate::period::last_hours;

const HOURS: u16 = 24;
const MAX_KEPT: usize = 100;
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct PastWarning {
    /// When it ended. The first field decides the order.
    time: Timestamp,
    bssid: Bssid,
    warning: Warning,
    text: String,
    /// When it began; `None` for a single event.
    since: Option<Timestamp>,
}

/// A set, since an event can come both from the history and from the subscription.
#[derive(Clone, Default)]
pub(crate) struct PastWarnings(Arc<Mutex<BTreeSet<PastWarning>>>);

impl PastWarnings {
    /// Subscribes on a thread of its own, and again whenever the daemon has gone.
    pub fn follow(socket: PathBuf) -> io::Result<Self> {
        let past = Self::default();
        let follower = past.clone();
        thread::Builder::new().name("warnings".into()).spawn(move || {
            loop {
                // The page's own requests report a missing daemon.
                let _ = follower.subscribe(&socket);
                thread::sleep(RETRY_INTERVAL);
            }
        })?;
        Ok(past)
    }

    /// Those of the last day, the latest first.
    pub fn list(&self) -> Vec<PastWarning> {
        let since = last_hours(HOURS).since;
        self.lock().iter().rev().filter(|past| Some(past.time) >= since).cloned().collect()
    }

    /// Adds nothing if the daemon keeps no history.
    pub fn add_from_history(&self, client: &mut Client) -> Result<(), ClientError> {
        let outcome = client
            .warnings(last_hours(HOURS))
            .and_then(|mut events| events.try_for_each(|event| event.map(|event| self.add(event))));
        match outcome {
            Err(ClientError::Refused(_)) => Ok(()),
            other => other,
        }
    }

    fn subscribe(&self, socket: &Path) -> Result<(), ClientError> {
        for update in Client::connect(socket)?.watch()? {
            match update? {
                Update::Event(event) => self.add(*event),
                // A snapshot comes first, and after events were missed.
                Update::Snapshot(networks) => {
                    drop(networks);
                    self.add_from_history(&mut Client::connect(socket)?)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&self, event: Event) {
        let Event { kind, time, since, severity, network, .. } = event;
        let (Some(warning), Some(text)) = (event.warning, event.message) else { return };
        // `network-back` would repeat the end of `network-down`.
        let is_single = severity == Some(Severity::Info) && warning != Warning::NetworkBack;
        if kind == EventKind::WarningOver || is_single {
            let mut kept = self.lock();
            kept.insert(PastWarning { time, bssid: network.bssid, warning, text, since });
            if kept.len() > MAX_KEPT {
                kept.pop_first();
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, BTreeSet<PastWarning>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
