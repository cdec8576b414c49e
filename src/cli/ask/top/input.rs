//! Gathers updates from the daemon, keys and signals into one queue. Each source has a thread, so
//! that a frozen daemon leaves the keys working.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, Instant};
use std::{io, thread};

use jiff::Timestamp;
use ratatui::crossterm::event::{self, Event, KeyEvent};
use tokio::signal::unix::{SignalKind, signal};

use super::Daemon;
use crate::api::{ClientError, Network, Status};

/// Often enough to poll_daemon a radio from channel to channel.
const STATUS_INTERVAL: Duration = Duration::from_millis(100);
const TABLE_INTERVAL: Duration = Duration::from_millis(500);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

pub(super) enum Input {
    Status(Box<Status>),
    Networks(Vec<Network>, Timestamp),
    /// The daemon does not answer, and why.
    Disconnected(String),
    Key(KeyEvent),
    Resize,
    Quit,
}

pub(super) fn from_daemon_and_signals(
    daemon: Daemon,
) -> io::Result<(SyncSender<Input>, Receiver<Input>)> {
    let (sender, receiver) = mpsc::sync_channel(4);
    add_signals(sender.clone())?;
    let updates = sender.clone();
    thread::spawn(move || {
        while let Err(error) = poll_daemon(&daemon, &updates) {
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

/// Polls, since signals and coverage change without an event. Ends when the view has.
fn poll_daemon(daemon: &Daemon, updates: &SyncSender<Input>) -> Result<(), ClientError> {
    let mut client = daemon.connect()?;
    let mut table_due = Instant::now();
    while updates.send(Input::Status(client.status()?.into())).is_ok() {
        let now = Instant::now();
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
