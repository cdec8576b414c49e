//! `collect`: joins the sensors on a broker into one site, and serves it as a daemon would.
//!
//! `site` decides, and does no I/O. One thread feeds it the broker's messages, one lets time pass,
//! one writes the history, and the main thread serves the socket.

mod backend;
mod memory;
mod recorder;
mod sensor;
mod site;
mod site_network;
mod status;
mod table;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::num::{NonZeroU16, NonZeroU32};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};
use api::Listener;
use history::History;
use jiff::Timestamp;
use rumqttc::{QoS, SubscribeFilter};
use serde::Deserialize;
use tokio::signal::unix::{SignalKind, signal};
use warnings::Inventory;

use crate::mqtt::broker::{Broker, BrokerEvent};
use crate::mqtt::payload::Payload;
use crate::mqtt::topic::{Kind, Prefix};
use crate::publish::encoder::STATE_PERIOD;
use crate::state_file::StateFile;
use backend::{Part, SharedSite};
use site::{Now, Site};

const DEFAULT_SOCKET: &str = "/run/beaconwatch-site/beaconwatch.sock";
const TICK: Duration = Duration::from_millis(200);
/// The state file is written after a change, but not more often than the first of these. It is
/// written after the second even without one, to keep its signals and times fresh.
const SAVE_PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(600)];

/// The config's table `[collect]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CollectConfig {
    pub name: String,
    pub socket: PathBuf,
    pub retired_sensors: BTreeSet<String>,
    pub history_days: NonZeroU16,
    pub history_mib: NonZeroU32,
}

impl Default for CollectConfig {
    fn default() -> Self {
        Self {
            name: "site".into(),
            socket: DEFAULT_SOCKET.into(),
            retired_sensors: BTreeSet::new(),
            history_days: const { NonZeroU16::new(90).expect("it is not 0") },
            history_mib: const { NonZeroU32::new(1024).expect("it is not 0") },
        }
    }
}

/// Runs until SIGTERM or SIGINT. On SIGHUP it calls `reload`, and takes the new inventory and the
/// retired sensors.
pub fn run(
    (config, inventory): (CollectConfig, Inventory),
    broker: &Broker,
    state_dir: &Path,
    reload: impl Fn() -> anyhow::Result<(CollectConfig, Inventory)>,
) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let _entered = runtime.enter();
    let mut hangup = signal(SignalKind::hangup())?;
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);

    let (file, stored) = StateFile::open(state_dir, "collect")?;
    let listener = Listener::bind(&config.socket)?;
    let mut site = Site::new(model::printable(config.name.as_bytes()), Instant::now());
    memory::restore(stored, &mut site, now());
    let history = History::new(history::Settings {
        directory: state_dir.to_owned(),
        flush_interval: Duration::from_secs(60),
        retention: Duration::from_hours(24 * u64::from(config.history_days.get())),
        max_bytes: u64::from(config.history_mib.get()) << 20,
        private_zones: Vec::new(),
    });
    let shared = Arc::new(SharedSite::new(site, history.clone()));
    configure(&shared, Ok((config, inventory)));
    let writer = history.start(recorder::Checkpoints::new(shared.clone()))?;
    subscribe(broker, shared.clone())?;
    let (stop, stopped) = mpsc::channel::<()>();
    let mut clock = runtime.spawn_blocking({
        let shared = shared.clone();
        move || keep_time(&shared, file, &stopped)
    });

    runtime.block_on(async {
        let mut serving = std::pin::pin!(listener.serve(shared.clone()));
        loop {
            tokio::select! {
                Err(error) = &mut serving => return Err(anyhow!("cannot serve the socket: {error}")),
                outcome = &mut clock => return outcome?,
                _ = hangup.recv() => configure(&shared, reload()),
                _ = terminate.recv() => break,
                _ = interrupt.recv() => break,
            }
        }
        drop(stop);
        clock.await?
    })?;
    Ok(writer.finish()?)
}

fn now() -> Now {
    Now(Instant::now(), Timestamp::now())
}

fn configure(shared: &SharedSite, loaded: anyhow::Result<(CollectConfig, Inventory)>) {
    let trouble = match loaded {
        Ok((config, inventory)) => {
            let mistake = inventory.mistakes().first().map(ToString::to_string);
            shared.change(|site| {
                site.configure(inventory.into(), config.retired_sensors, Timestamp::now());
                site.tick(now());
            });
            mistake
        }
        Err(error) => Some(format!("the config was not reloaded: {error:#}").replace('\n', " ")),
    };
    trouble.iter().for_each(|trouble| tracing::warn!("{trouble}"));
    shared.set_trouble(Part::Config, trouble);
}

fn subscribe(broker: &Broker, shared: Arc<SharedSite>) -> std::io::Result<()> {
    let prefix = broker.prefix.clone();
    let handle = move |client: &rumqttc::Client, event| match event {
        BrokerEvent::Connected => {
            // Nothing else is ever requested, so the queue has room.
            let _ = client.try_subscribe_many(filters(&prefix));
            shared.change(|site| site.connected(now()));
        }
        BrokerEvent::Disconnected(reason) => shared.change(|site| site.disconnected(reason, now())),
        // An empty message only deletes a retained one.
        BrokerEvent::Message(message) if message.payload.is_empty() => {}
        BrokerEvent::Message(message) => {
            if let Some((sensor, kind)) = prefix.split(&message.topic) {
                let began = std::time::Instant::now();
                let payload = Payload::parse(&message.payload);
                shared.change(|site| {
                    site.receive(sensor, kind, payload, message.retain, now());
                    // After a restart of the broker, every sensor sends its table at once.
                    if matches!(kind, Kind::Table) {
                        site.extend_deadlines(began.elapsed());
                    }
                });
            }
        }
    };
    // Several collectors may follow one site, so each has an identifier of its own.
    broker
        .connect(format!("beaconwatch-{:08x}", crate::mqtt::random()), "collector", None, handle)
        .map(drop)
}

/// Tables come first, so that the retained states find their records.
fn filters(prefix: &Prefix) -> [SubscribeFilter; 3] {
    Kind::ALL.map(|kind| SubscribeFilter::new(prefix.topic("+", kind.name()), QoS::AtMostOnce))
}

/// Ticks, samples and saves, until the sender of `stopped` is dropped.
fn keep_time(
    shared: &SharedSite,
    mut file: StateFile,
    stopped: &mpsc::Receiver<()>,
) -> anyhow::Result<()> {
    let (mut saved, mut sampled, mut pause) = (Instant::now(), Instant::now(), TICK);
    loop {
        let is_last = stopped.recv_timeout(pause) != Err(RecvTimeoutError::Timeout);
        ensure!(!shared.is_poisoned(), "a thread of the collector has failed");
        let mut to_save = None;
        shared.change(|site| {
            let started = Instant::now();
            site.tick(now());
            // A huge inventory is judged less often, so that messages are still read.
            pause = (started.elapsed() * 4).clamp(TICK, TICK * 5);
            let is_changed = site.table.needs_saving || file.trouble().is_some();
            if is_last || saved.elapsed() >= SAVE_PAUSES[usize::from(!is_changed)] {
                site.table.needs_saving = false;
                to_save = Some(StateFile::encode(&memory::of(site)));
            }
        });
        if let Some(json) = to_save {
            file.write(json);
            shared.set_trouble(Part::StateFile, file.trouble().map(str::to_owned));
            saved = Instant::now();
        }
        if is_last {
            return Ok(());
        }
        if sampled.elapsed() >= STATE_PERIOD {
            sampled = Instant::now();
            recorder::sample_signals(shared);
        }
    }
}
