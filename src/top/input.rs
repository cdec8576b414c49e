//! Gathers updates from the daemon, keys and signals into one queue. Each source has a thread, so
//! that a frozen daemon leaves the keys working.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use jiff::Timestamp;
use ratatui::crossterm::event::{self, Event, KeyEvent};
use tokio::signal::unix::{SignalKind, signal};

use api::ClientError;
use model::{Bssid, Network, Status};
use query::Daemon;

/// Often enough to follow a radio from channel to channel.
const STATUS_INTERVAL: Duration = Duration::from_millis(100);
const TABLE_INTERVAL: Duration = Duration::from_millis(500);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

pub(super) enum Input {
    Status(Box<Status>),
    Networks(Vec<Network>, Timestamp),
    /// The network of the locate view, if it is still in the table.
    Located(Option<Box<Network>>, Timestamp),
    /// The daemon does not answer, and why.
    Disconnected(String),
    Key(KeyEvent),
    Resize,
    Quit,
}

/// The network that the view wants followed.
#[derive(Clone, Default)]
pub(super) struct Located(Arc<Mutex<Option<Bssid>>>);

impl Located {
    pub fn set(&self, bssid: Option<Bssid>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = bssid;
    }

    fn get(&self) -> Option<Bssid> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn from_daemon_and_signals(
    daemon: Daemon,
    located: Located,
) -> io::Result<(SyncSender<Input>, Receiver<Input>)> {
    let (sender, receiver) = mpsc::sync_channel(4);
    add_signals(sender.clone())?;
    let updates = sender.clone();
    thread::spawn(move || {
        while let Err(error) = poll_daemon(&daemon, &located, &updates) {
            // Wakes the view, so that it stops showing a reading that has become too old.
            let _ = updates.send(Input::Located(None, Timestamp::now()));
            let reason = error.to_string().lines().next().unwrap_or_default().to_owned();
            if updates.send(Input::Disconnected(reason)).is_err() {
                break;
            }
            thread::sleep(RETRY_INTERVAL);
        }
    });
    Ok((sender, receiver))
}

pub(super) fn add_terminal(sender: SyncSender<Input>) {
    thread::spawn(move || {
        loop {
            let input = match event::read() {
                Ok(Event::Key(key)) => Input::Key(key),
                Ok(_) => Input::Resize,
                Err(_) => Input::Quit,
            };
            if sender.send(input).is_err() {
                break;
            }
        }
    });
}

/// Polls, since signals and coverage change without an event. Ends when the view is closed.
fn poll_daemon(
    daemon: &Daemon,
    located: &Located,
    updates: &SyncSender<Input>,
) -> Result<(), ClientError> {
    let mut client = daemon.connect()?;
    let mut table_due = Instant::now();
    while updates.send(Input::Status(client.status()?.into())).is_ok() {
        let now = Instant::now();
        if let Some(bssid) = located.get() {
            let _ =
                updates.send(Input::Located(client.locate(bssid)?.map(Box::new), Timestamp::now()));
        }
        if now >= table_due {
            let _ = updates.send(Input::Networks(client.networks()?, Timestamp::now()));
            // A huge table is fetched less often, so that watching it costs the daemon little.
            table_due = now + TABLE_INTERVAL.max(20 * now.elapsed());
        }
        thread::sleep(STATUS_INTERVAL);
    }
    Ok(())
}

fn add_signals(sender: SyncSender<Input>) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let _context = runtime.enter();
    let mut signals = tokio::task::JoinSet::new();
    for kind in [SignalKind::terminate, SignalKind::interrupt, SignalKind::hangup, SignalKind::quit]
    {
        let mut signal = signal(kind())?;
        signals.spawn(async move { signal.recv().await });
    }
    thread::spawn(move || {
        runtime.block_on(signals.join_next());
        let _ = sender.send(Input::Quit);
    });
    Ok(())
}
