//! `notify`: follows a daemon or a site, and tells a person when an incident begins and ends.
//!
//! ```text
//! status --> faults --> incidents --> messages --> outbox --> a thread for each receiver
//! ```
//!
//! The open incidents and the outbox are saved together, before anything is sent.

pub mod config;
mod events;
mod faults;
mod http;
mod incidents;
mod inert;
mod maintenance;
mod message;
mod outbox;
mod receiver;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::ensure;
use api::Client;
use jiff::ZonedDateTime;
use serde::{Deserialize, Serialize};

use crate::daemon_link::DaemonLink;
use crate::state_file::StateFile;
use config::NotifyConfig;
use faults::{Class, Observation};
use http::Endpoint;
use incidents::Incidents;
use message::Message;
use outbox::Outbox;
use receiver::Receiver;

/// The status is polled, because it holds the present state and a stream of events may have gaps.
const POLL_PAUSE: Duration = Duration::from_millis(400);
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LONGEST_RETRY: Duration = Duration::from_secs(30);
const HEARTBEAT_PERIOD: Duration = Duration::from_secs(60);

/// A checked config, with its secrets read.
pub struct Notifier {
    config: NotifyConfig,
    receivers: Vec<Receiver>,
    heartbeat: Option<Endpoint>,
}

/// What survives a restart.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    incidents: Incidents,
    outbox: Outbox,
    /// The name of the sensor or the site, for the time when it does not answer.
    place: Option<String>,
    is_site: bool,
}

struct Shared {
    memory: Memory,
    file: StateFile,
    /// When the daemon last answered with nothing wrong.
    last_well: Option<Instant>,
}

/// The condition variable is signalled after each poll.
type Handle = Arc<(Mutex<Shared>, Condvar)>;

impl Notifier {
    pub fn new(config: NotifyConfig) -> anyhow::Result<Self> {
        let receivers = Receiver::all(&config)?;
        let NotifyConfig { heartbeat, heartbeat_file, ca_file, .. } = &config;
        let heartbeat = Endpoint::new(
            "heartbeat",
            heartbeat.as_deref(),
            heartbeat_file.as_deref(),
            ca_file.as_deref(),
        )?;
        ensure!(
            !receivers.is_empty() || heartbeat.is_some(),
            "there is nobody to tell; give --ntfy or --webhook, or set `ntfy`, `webhook` or `command` under [notify]"
        );
        Ok(Self { config, receivers, heartbeat })
    }

    /// Sends a test message to each receiver, and pings the heartbeat's URL, each once.
    pub fn test(&self) -> anyhow::Result<()> {
        let sent = self
            .receivers
            .iter()
            .map(|receiver| (receiver.name(), receiver.send(&Message::test())));
        let mut failures = 0;
        for (name, outcome) in sent.chain(self.heartbeat.iter().map(|url| ("heartbeat", url.get())))
        {
            failures += usize::from(outcome.is_err());
            let result = outcome.map_or_else(|error| format!("{error:#}"), |()| "sent".into());
            writeln!(io::stderr(), "{name}: {result}")?;
        }
        ensure!(failures == 0, "the test failed");
        Ok(())
    }

    /// Runs until the process is killed, which is safe at any moment.
    pub fn run(self, state_dir: &Path) -> anyhow::Result<()> {
        let (file, mut memory) = StateFile::open::<Memory>(state_dir, "notify")?;
        memory.outbox.set_receivers(&self.receivers.iter().map(Receiver::name).collect::<Vec<_>>());
        let handle: Handle =
            Arc::new((Mutex::new(Shared { memory, file, last_well: None }), Condvar::new()));
        let mut threads = Vec::new();
        for receiver in self.receivers {
            let (builder, handle) =
                (thread::Builder::new().name(receiver.name().into()), handle.clone());
            threads.push(builder.spawn(move || deliver(&receiver, &handle))?);
        }
        if let Some(url) = self.heartbeat {
            let (builder, handle) =
                (thread::Builder::new().name("heartbeat".into()), handle.clone());
            threads.push(builder.spawn(move || ping_while_well(&url, &handle))?);
        }
        let mut daemon =
            DaemonLink::new(self.config.socket.clone().unwrap_or_else(Client::default_socket));
        loop {
            ensure!(
                !threads.iter().any(|thread| thread.is_finished()),
                "a sending thread has failed"
            );
            poll(&mut daemon, &self.config, &handle);
            handle.1.notify_all();
            thread::sleep(POLL_PAUSE);
        }
    }
}

fn poll(daemon: &mut DaemonLink, config: &NotifyConfig, handle: &Handle) {
    let answer = daemon.ask(Client::status);
    let (now, local) = (Instant::now(), ZonedDateTime::now());
    let time = local.timestamp();
    let Shared { memory, file, last_well } = &mut *lock(handle);
    let seen = match &answer {
        Ok(status) => {
            let simulated = if status.simulated { " (simulated)" } else { "" };
            memory.place = Some(format!("{}{simulated}", status.sensor));
            memory.is_site = status.sensors.is_some();
            Observation::of_status(status, time)
        }
        Err(error) => Observation::of_error(error, memory.is_site, time),
    };
    let is_maintenance = config.maintenance.iter().any(|window| window.contains(local.datetime()));
    let delay = Duration::from_secs(config.delay_seconds.into());
    let changes = memory.incidents.update(&seen, delay, is_maintenance, now);

    let place = memory.place.clone().unwrap_or_else(host_name);
    let mut messages = Vec::new();
    for incident in &changes.over {
        messages.push(Message::over(
            incident,
            &place,
            events::endings(incident, daemon, time),
            time,
        ));
    }
    for incident in changes.begun {
        incident.events = answer
            .as_ref()
            .map(|status| events::beginnings(incident, status, daemon))
            .unwrap_or_default();
        let left_out = match incident.class {
            Class::Warning(warning) => seen.left_out.get(&warning).copied(),
            Class::Outage => None,
        };
        messages.push(Message::begun(incident, &place, left_out.unwrap_or(0)));
    }
    for message in &messages {
        tracing::info!("{}", message.title);
        memory.outbox.push(message);
    }
    if !messages.is_empty() || changes.have_members_changed || file.trouble().is_some() {
        file.save(memory);
    }
    let is_well = memory.incidents.is_empty()
        && memory.outbox.is_empty()
        && (seen.faults.is_empty() || is_maintenance);
    *last_well = is_well.then_some(now);
}

fn deliver(receiver: &Receiver, handle: &Handle) {
    let (name, mut pause) = (receiver.name(), FIRST_RETRY);
    loop {
        let waiting =
            handle.1.wait_while(lock(handle), |shared| shared.memory.outbox.first(name).is_none());
        let Some(message) =
            waiting.unwrap_or_else(PoisonError::into_inner).memory.outbox.first(name)
        else {
            continue;
        };
        match receiver.send(&message) {
            Ok(()) => {
                let Shared { memory, file, .. } = &mut *lock(handle);
                memory.outbox.remove_first(name);
                file.save(memory);
                if std::mem::replace(&mut pause, FIRST_RETRY) > FIRST_RETRY {
                    tracing::info!("{name}: messages are accepted again");
                }
            }
            Err(error) => {
                if pause == FIRST_RETRY {
                    tracing::warn!(
                        "{name}: {error:#}; the message is kept, and will be sent again"
                    );
                }
                thread::sleep(pause);
                pause = LONGEST_RETRY.min(pause * 2);
            }
        }
    }
}

/// Each ping waits for a fresh poll, so the pings also stop if the polling does.
fn ping_while_well(url: &Endpoint, handle: &Handle) {
    loop {
        let due = Instant::now();
        drop(handle.1.wait_while(lock(handle), |shared| shared.last_well < Some(due)));
        if let Err(error) = url.get() {
            tracing::warn!("heartbeat: {error:#}");
        }
        thread::sleep(HEARTBEAT_PERIOD);
    }
}

fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

fn lock(handle: &Handle) -> MutexGuard<'_, Shared> {
    handle.0.lock().unwrap_or_else(PoisonError::into_inner)
}
