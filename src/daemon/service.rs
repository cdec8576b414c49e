//! The running daemon: starts its parts, checks on them, and applies a new config.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use anyhow::Context;
use jiff::Timestamp;
use sd_notify::NotifyState;
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::spawn_blocking;
use tokio::time::{MissedTickBehavior, interval};

use super::args::Args;
use super::crashes;
use super::dispatch::MAX_QUEUED_EVENTS;
use super::error::ReloadTrouble;
use super::locator::Locator;
use super::periodic::PeriodicThread;
use super::recording::Recording;
use super::running::RunningScan;
use super::sampler;
use super::setup::Setup;
use super::sinks::{Sinks, WARNINGS_NOTE, update_watch};
use super::systemd;
use super::watch::{self, Watch};
use api::{Backend, Listener};
use capture::Reader;
use engine::{RadioThreads, SharedScanner, Source};
use history::{History, Writer};
use program::logging::Log;
use scan::Scanner;
use vendors::Vendors;

const CHECK_PERIOD: Duration = Duration::from_millis(500);

struct Service {
    args: Args,
    setup: Setup,
    log: Log,
    shared: Arc<SharedScanner<Sinks>>,
    threads: RadioThreads,
    sampler: Option<PeriodicThread>,
    watcher: Option<PeriodicThread>,
    /// Dropped after the threads, so that its last flush has everything.
    history_writer: Option<Writer>,
}

/// `open` may block for ever, as on a FIFO without a writer.
pub(super) fn run(
    args: Args,
    setup: Setup,
    log: Log,
    open: impl FnOnce(&Args, &Setup) -> anyhow::Result<Vec<Source>> + Send + 'static,
) -> anyhow::Result<()> {
    crashes::watch();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .thread_name(crashes::REQUEST_THREAD)
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(serve(args, setup, log, open));
    // Without waiting for a call that is still blocked on a file.
    runtime.shutdown_background();
    outcome
}

async fn serve(
    args: Args,
    setup: Setup,
    log: Log,
    open: impl FnOnce(&Args, &Setup) -> anyhow::Result<Vec<Source>> + Send + 'static,
) -> anyhow::Result<()> {
    // First of all, so that no signal can end the process with a radio left changed.
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hangup = signal(SignalKind::hangup())?;
    // With a handler, a write beyond the limit on a file's size fails, and does not end the process.
    let _file_size_limit = signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?;
    let stop = async {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    };
    tokio::pin!(stop);

    let opening = spawn_blocking(move || open(&args, &setup).map(|sources| (args, setup, sources)));
    let (args, setup, sources) = tokio::select! {
        opened = opening => opened??,
        () = &mut stop => return Ok(()),
    };
    let listener = Listener::bind(&setup.socket)?;
    let mut service = Service::start(args, setup, log, sources)?;
    let mut server = tokio::spawn(listener.serve(Arc::new(RunningScan(service.shared.clone()))));
    systemd::notify(NotifyState::Ready);

    let mut checks = interval(CHECK_PERIOD);
    checks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            ended = &mut server => {
                let Err(error) = ended?;
                return Err(error).context("the socket failed");
            }
            _ = checks.tick() => service.check()?,
            // On another thread, so that the socket answers while a schedule is computed.
            _ = hangup.recv() => {
                service = spawn_blocking(move || service.reload().map(|()| service)).await??;
            }
            () = &mut stop => break,
        }
    }
    systemd::notify(NotifyState::Stopping);
    service.stop()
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
    fn start(args: Args, setup: Setup, log: Log, sources: Vec<Source>) -> anyhow::Result<Self> {
        log.set_config_level(setup.log_level);
        let history = setup.history.clone().map(History::new);
        if let Ok(history) = &history {
            history.set_moving(setup.scan.planner.moving, Timestamp::MIN);
        }
        let (scanner, watch) = warm_start(&setup, history.as_ref().ok())?;
        let is_replay = args.replay.is_some();
        let sinks = Sinks::start(history, Vendors::system(), watch, MAX_QUEUED_EVENTS, is_replay)?;
        sinks.stores_priors.store(setup.scan.planner.learn, SeqCst);
        sinks.set_locator(Locator::start(setup.position.clone())?);
        let shared = Arc::new(SharedScanner::new(scanner, sinks));
        if let Some(replay) = &shared.sink.replay {
            replay.scan.get_or_init(|| Arc::downgrade(&shared));
        }
        log_mistakes(&setup);
        update_watch(&shared);
        let watched = shared.clone();
        let watcher =
            Some(PeriodicThread::start("watch", watch::PERIOD, move || update_watch(&watched))?);
        shared.sink.set_recording(setup.recording.clone().map(Recording::start).transpose()?);
        let threads =
            RadioThreads::start(&shared, sources).context("cannot start a radio's thread")?;
        let history = shared.sink.history.as_ref().ok();
        let history_writer =
            history.map(|history| history.start(RunningScan(shared.clone()))).transpose()?;
        let sampler =
            history.map(|history| sampler::start(shared.clone(), history.clone())).transpose()?;
        Ok(Self { args, setup, log, shared, threads, sampler, watcher, history_writer })
    }

    fn stop(mut self) -> anyhow::Result<()> {
        let writer = self.history_writer.take();
        drop(self);
        let outcome = writer.map_or(Ok(()), Writer::finish);
        outcome.context("what was heard since the last flush is not stored")
    }

    fn check(&mut self) -> anyhow::Result<()> {
        crashes::check()?;
        self.threads.check()?;
        self.follow_motion()?;
        if systemd::is_supervised() {
            let status = RunningScan(self.shared.clone()).status();
            systemd::notify(NotifyState::Status(&systemd::status_line(&status)));
            if self.threads.is_alive() && !self.shared.sink.events.is_stuck() {
                systemd::notify(NotifyState::Watchdog);
            }
        }
        Ok(())
    }

    fn follow_motion(&mut self) -> anyhow::Result<()> {
        let is_moving = self.is_moving_under(&self.setup);
        if is_moving != self.shared.with(|scanner| scanner.is_moving()) {
            tracing::info!("the sensor {}", if is_moving { "is moving" } else { "has stopped" });
            self.record_motion(is_moving);
            self.shared.with(|scanner| scanner.set_moving(is_moving))?;
        }
        Ok(())
    }

    fn is_moving_under(&self, setup: &Setup) -> bool {
        if !setup.follows_motion {
            return setup.scan.planner.moving;
        }
        self.shared.sink.locator().fixes().is_some_and(|fixes| fixes.is_moving(Timestamp::now()))
    }

    /// The history keeps the times of the drives.
    fn record_motion(&self, is_moving: bool) {
        if let Ok(history) = &self.shared.sink.history {
            history.set_moving(is_moving, Timestamp::now());
        }
    }

    fn reload(&mut self) -> anyhow::Result<()> {
        systemd::notify(NotifyState::Reloading);
        let trouble = match self.setup.reload(&self.args) {
            Ok((setup, keys)) => {
                self.apply(setup)?;
                (!keys.is_empty()).then_some(ReloadTrouble::NeedsRestart(keys))
            }
            Err(error) => Some(ReloadTrouble::Rejected(error)),
        };
        match &trouble {
            Some(trouble) => tracing::warn!("{trouble}"),
            None => tracing::info!("the config is reloaded"),
        }
        self.shared.sink.set_reload_trouble(trouble);
        systemd::notify(NotifyState::Ready);
        Ok(())
    }

    fn apply(&mut self, new: Setup) -> anyhow::Result<()> {
        let old = &self.setup;
        self.log.set_config_level(new.log_level);
        self.shared.sink.stores_priors.store(new.scan.planner.learn, SeqCst);
        if new.position != old.position {
            self.shared
                .sink
                .set_locator(self.shared.sink.locator().changed_to(new.position.clone())?);
        }
        let mut scan = new.scan.clone();
        scan.planner.moving = self.is_moving_under(&new);
        self.record_motion(scan.planner.moving);
        self.shared.reconfigure(scan)?;
        log_mistakes(&new);
        self.shared.sink.watch.set_inventory(new.inventory.clone(), &self.shared);
        update_watch(&self.shared);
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
        Ok(())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        drop(std::mem::take(&mut self.threads));
        drop(self.sampler.take());
        drop(self.watcher.take());
        self.shared.sink.store_warnings();
        self.shared.sink.set_recording(None);
    }
}

fn log_mistakes(setup: &Setup) {
    for mistake in setup.inventory.mistakes() {
        tracing::warn!("config: {mistake}");
    }
}

/// A scanner and a watch that know what the last run knew.
fn warm_start(setup: &Setup, history: Option<&History>) -> anyhow::Result<(Scanner, Watch)> {
    let mut settings = setup.scan.clone();
    let keep_lost = Duration::from(settings.keep_lost.unwrap_or_default());
    let since = Timestamp::now().checked_sub(keep_lost).unwrap_or_default();
    // Half the table stays free for what is on the air now.
    let restored = history.map(|history| history.restore(since, settings.max_networks / 2));
    let (networks, priors) =
        restored.map(|restored| (restored.networks, restored.priors)).unwrap_or_default();
    settings.planner.learned = priors;
    let mut scanner = Scanner::new(settings, linux::now(), Timestamp::now())?;
    let tracker = history.and_then(|history| history.note(WARNINGS_NOTE)).unwrap_or_default();
    let own =
        history.map(|history| history.networks(setup.inventory.watched())).unwrap_or_default();
    let watch = Watch::resume(setup.inventory.clone(), tracker, &own, &mut scanner);
    scanner.restore(&networks);
    Ok((scanner, watch))
}
