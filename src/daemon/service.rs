//! The running daemon: starts its parts, watches over them, and applies a new config.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use jiff::Timestamp;
use sd_notify::NotifyState;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::{MissedTickBehavior, interval};

use super::args::Args;
use super::recording::Recording;
use super::setup::Setup;
use super::sinks::Sinks;
use super::systemd;
use crate::api::{Backend, Listener};
use crate::capture::Reader;
use crate::engine::{self, RadioThreads, SharedScanner, Source};
use crate::history::{History, Writer};
use crate::radio::linux;
use crate::scan::Scanner;

const CHECK_PERIOD: Duration = Duration::from_millis(500);

struct Service {
    args: Args,
    setup: Setup,
    shared: Arc<SharedScanner<Sinks>>,
    /// Dropped before the history's writer, whose last flush then has everything.
    threads: RadioThreads,
    _history_writer: Option<Writer>,
}

pub(super) fn run(args: Args, setup: Setup, sources: Vec<Source>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(serve(args, setup, sources))
}

async fn serve(args: Args, setup: Setup, sources: Vec<Source>) -> anyhow::Result<()> {
    // First of all, so that no signal can end the process with a radio left changed.
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hangup = signal(SignalKind::hangup())?;

    let listener = Listener::bind(&setup.socket)?;
    let mut service = Service::start(args, setup, sources)?;
    let server = listener.serve(service.shared.clone());
    tokio::pin!(server);
    systemd::notify(NotifyState::Ready);

    let mut checks = interval(CHECK_PERIOD);
    checks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            Err(error) = &mut server => return Err(error).context("the socket failed"),
            _ = checks.tick() => service.check()?,
            _ = hangup.recv() => service.reload()?,
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
        }
    }
    systemd::notify(NotifyState::Stopping);
    Ok(())
}

pub(super) fn sources(args: &Args, setup: &Setup) -> anyhow::Result<Vec<Source>> {
    if args.simulate {
        return Ok(vec![engine::simulated_radio(setup.scan.planner.seed)]);
    }
    let Some(path) = &args.replay else {
        return Ok(engine::real_radios(&setup.interfaces, &setup.radio));
    };
    let (name, reader) = (path.display().to_string(), Reader::open(std::slice::from_ref(path))?);
    Ok(vec![if setup.has_schedule {
        engine::recorded_radio(&name, reader)
    } else {
        Source::Capture(name, Box::new(reader))
    }])
}

impl Service {
    fn start(args: Args, setup: Setup, sources: Vec<Source>) -> anyhow::Result<Self> {
        let history = setup.history.clone().map(History::new);
        let scanner = warm_scanner(&setup, history.as_ref().ok())?;
        let shared = Arc::new(SharedScanner::new(scanner, Sinks::new(history)));
        shared.sink.set_recording(setup.recording.clone().map(Recording::start).transpose()?);
        let threads =
            RadioThreads::start(&shared, sources).context("cannot start a radio's thread")?;
        let writer = shared.sink.history.as_ref().ok().map(|history| {
            let shared = Arc::clone(&shared);
            history.start(move || shared.checkpoint())
        });
        Ok(Self { _history_writer: writer.transpose()?, args, setup, shared, threads })
    }

    fn check(&mut self) -> anyhow::Result<()> {
        self.threads.check()?;
        if systemd::is_supervised() {
            systemd::notify(NotifyState::Status(&systemd::status_line(&self.shared.status())));
            if self.threads.is_alive() {
                systemd::notify(NotifyState::Watchdog);
            }
        }
        Ok(())
    }

    fn reload(&mut self) -> anyhow::Result<()> {
        systemd::notify(NotifyState::Reloading);
        let trouble = match Setup::load(&self.args) {
            Ok(setup) => self.apply(setup)?,
            Err(mistake) => Some(format!("the old config stays in force: {mistake}")),
        };
        match &trouble {
            Some(trouble) => tracing::warn!("{trouble}"),
            None => tracing::info!("the config is reloaded"),
        }
        self.shared.sink.set_reload_trouble(trouble);
        systemd::notify(NotifyState::Ready);
        Ok(())
    }

    /// Tells which changes have to wait for a restart.
    fn apply(&mut self, mut new: Setup) -> anyhow::Result<Option<String>> {
        let old = &self.setup;
        let held_back = new.keep_what_needs_a_restart(old);
        self.shared.with(|scanner| scanner.reconfigure(new.scan.clone()))?;
        if let (Ok(history), Ok(settings)) = (&self.shared.sink.history, &new.history) {
            history.reconfigure(settings.clone());
        }
        if new.recording != old.recording {
            // The old writer goes first, as both may use one directory.
            self.shared.sink.set_recording(None);
            self.shared
                .sink
                .set_recording(new.recording.clone().map(Recording::start).transpose()?);
        }
        let on_real_radios = !self.args.simulate && self.args.replay.is_none();
        if on_real_radios && (&new.interfaces, &new.radio) != (&old.interfaces, &old.radio) {
            drop(std::mem::take(&mut self.threads));
            self.shared.with(|scanner| scanner.remove_radios(linux::now()));
            self.threads = RadioThreads::start(
                &self.shared,
                engine::real_radios(&new.interfaces, &new.radio),
            )?;
        }
        self.setup = new;
        Ok((!held_back.is_empty()).then(|| {
            format!("the config is reloaded, but {} needs a restart", held_back.join(" and "))
        }))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        drop(std::mem::take(&mut self.threads));
        self.shared.sink.set_recording(None);
    }
}

/// A scanner that knows what the last run knew.
fn warm_scanner(setup: &Setup, history: Option<&History>) -> anyhow::Result<Scanner> {
    let mut settings = setup.scan.clone();
    let keep_lost = Duration::from(settings.keep_lost.unwrap_or_default());
    let since = Timestamp::now().checked_sub(keep_lost).unwrap_or_default();
    // Half the table stays free for what is on the air now.
    let restored = history
        .map(|history| history.restore(since, settings.max_networks / 2))
        .unwrap_or_default();
    settings.planner.learned =
        restored.priors.and_then(|priors| serde_json::from_value(priors).ok());
    let mut scanner = Scanner::new(settings, linux::now(), Timestamp::now())?;
    scanner.restore(&restored.networks);
    Ok(scanner)
}
