//! Merges flags over the config file, into the settings of each part.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::args::Args;
use super::config::{self, Config, Moving};
use super::error::{MAX_PLAN_MIB, NoHistory, PlanFault, SetupError};
use super::recording;
use model::{Micros, printable};
use program::logging;
use schedule::{Plan, Strategy, live};
use warnings::{Inventory, MAX_WATCHED};

const SYSTEM_STATE_DIR: &str = "/var/lib/beaconwatch";
const MIB: u64 = 1 << 20;

pub(super) struct Setup {
    pub socket: PathBuf,
    pub log_level: logging::Level,
    pub interfaces: Vec<String>,
    pub radio: linux::Options,
    pub scan: scan::Settings,
    pub inventory: Arc<Inventory>,
    /// Whether a flag or the config names a strategy or a plan.
    pub has_schedule: bool,
    pub position: Option<position::Source>,
    /// Whether the scan plans for a moving sensor while gpsd shows motion.
    pub follows_motion: bool,
    pub history: Result<history::Settings, NoHistory>,
    pub recording: Option<recording::Settings>,
    /// The config with the flags applied.
    config: Config,
}

impl Setup {
    /// Reads the config, and checks that the whole can run.
    pub fn load(args: &Args) -> Result<Self, SetupError> {
        Self::new(overridden(config::file::load(args.config.as_deref())?, args), args)
    }

    /// Reads the config again. Keys that need a restart keep their values before anything is
    /// derived from them; those that differ in the file are returned.
    pub fn reload(&self, args: &Args) -> Result<(Self, Vec<&'static str>), SetupError> {
        let old = &self.config;
        let mut new = overridden(config::file::load(args.config.as_deref())?, args);
        let differences = [
            ("socket", socket(&new) != socket(old)),
            ("state_dir", state_dir(&new) != state_dir(old)),
            ("networks.max", new.networks.max != old.networks.max),
            ("history.enabled", new.history.enabled != old.history.enabled),
        ];
        new.socket.clone_from(&old.socket);
        new.state_dir.clone_from(&old.state_dir);
        new.networks.max = old.networks.max;
        new.history.enabled = old.history.enabled;
        let changed = differences.into_iter().filter_map(|(key, differs)| differs.then_some(key));
        Ok((Self::new(new, args)?, changed.collect()))
    }

    fn new(config: Config, args: &Args) -> Result<Self, SetupError> {
        if let Some(twice) = first_repeat(&config.interface) {
            return Err(SetupError::RepeatedInterface(twice.clone()));
        }
        if config.position.gpsd.is_some() && config.position.fixed.is_some() {
            return Err(SetupError::TwoPositions);
        }
        let inventory = Arc::new(config.inventory());
        let watched = inventory.watched().count();
        if watched > MAX_WATCHED {
            return Err(SetupError::TooManyWatched(watched));
        }
        let state_dir = state_dir(&config);
        let mut planner = planner(&config)?;
        if args.simulate && planner.channels.is_none() {
            planner.channels = engine::simulated_channels();
        }
        Ok(Self {
            scan: scan::Settings {
                sensor: printable(config.sensor.clone().unwrap_or_else(host_name).as_bytes()),
                simulated: args.simulate,
                planner,
                follow_hints: config.schedule.follow_hints,
                off_channel_share: config.radio.off_channel_share.0,
                max_networks: config.networks.max.0 as usize,
                min_missed_beacons: config.networks.missed_chances.0 as u16,
                keep_lost: (args.replay.is_none())
                    .then_some(Micros::from_secs(60 * config.networks.keep_lost_minutes.0)),
            },
            inventory,
            has_schedule: config.strategy.is_some() || config.plan.is_some(),
            // The sensor's position now is not that of a capture's frames.
            position: config.position.source().filter(|_| args.replay.is_none()),
            follows_motion: config.moving == Moving::Auto && !has_fixed_schedule(&config),
            history: history(&config, args, &state_dir),
            // A recording has no mark for frames that never were on the air.
            recording: (config.recording.enabled && !args.simulate).then(|| recording::Settings {
                directory: config
                    .recording
                    .directory
                    .clone()
                    .unwrap_or_else(|| state_dir.join("recordings")),
                file_bytes: config.recording.file_mib.0 * MIB,
                files: config.recording.files.0 as usize,
                blocks_when_full: args.replay.is_some(),
            }),
            radio: config.radio.options(state_dir),
            socket: socket(&config),
            log_level: config.log_level,
            interfaces: config.interface.clone(),
            config,
        })
    }
}

/// The state directory, even if the config is broken: a radio must still be restored.
pub(super) fn state_dir_for_restore(args: &Args) -> PathBuf {
    state_dir(&overridden(config::file::load(args.config.as_deref()).unwrap_or_default(), args))
}

fn state_dir(config: &Config) -> PathBuf {
    config.state_dir.clone().unwrap_or_else(|| SYSTEM_STATE_DIR.into())
}

fn socket(config: &Config) -> PathBuf {
    config.socket.clone().unwrap_or_else(|| api::DEFAULT_SOCKET.into())
}

fn overridden(mut file: Config, args: &Args) -> Config {
    let args = args.clone();
    if args.gpsd.is_some() {
        (file.position.gpsd, file.position.fixed) = (args.gpsd, None);
    }
    // A strategy and a plan exclude each other, so a flag for one displaces both keys.
    let flag_decides = args.strategy.is_some() || args.plan.is_some();
    let (strategy, plan) =
        if flag_decides { (args.strategy, args.plan) } else { (file.strategy, file.plan) };
    Config {
        interface: if args.interface.is_empty() { file.interface } else { args.interface },
        channels: args.channels.or(file.channels),
        intervals: args.intervals.or(file.intervals),
        strategy,
        plan,
        moving: if args.moving { Moving::Always } else { file.moving },
        socket: args.socket.or(file.socket),
        state_dir: args.state_dir.or(file.state_dir),
        ..file
    }
}

fn has_fixed_schedule(config: &Config) -> bool {
    let strategy = config.strategy.unwrap_or_default();
    config.plan.is_some() || !matches!(strategy, Strategy::Auto | Strategy::Adaptive)
}

fn planner(config: &Config) -> Result<live::Settings, SetupError> {
    let moving = config.moving == Moving::Always;
    if moving && has_fixed_schedule(config) {
        return Err(SetupError::MovingWithSchedule);
    }
    let mut settings = live::Settings {
        strategy: config.strategy.unwrap_or_default(),
        moving,
        seed: config.schedule.seed,
        channels: config.channels.clone(),
        intervals: config.intervals.clone(),
        fixed_intervals: config.schedule.fixed_intervals,
        learn: config.schedule.learn,
        wide: config.schedule.wide,
        guard: Micros(config.schedule.guard_us.0),
        duty_cycle: config.schedule.duty_cycle.0,
        ..Default::default()
    };
    if let Some(path) = &config.plan {
        if config.strategy.is_some() {
            return Err(SetupError::StrategyAndPlan);
        }
        load_plan(&mut settings, path)
            .map_err(|fault| SetupError::Plan { path: path.clone(), fault })?;
    }
    settings.check()?;
    Ok(settings)
}

/// Channels and intervals that the config leaves open are the plan's own.
fn load_plan(settings: &mut live::Settings, path: &Path) -> Result<(), PlanFault> {
    fn invalid(error: impl std::error::Error + Send + Sync + 'static) -> PlanFault {
        PlanFault::Invalid(error.into())
    }
    let (mut file, mut json) = (File::open(path)?.take(MAX_PLAN_MIB * MIB), Vec::new());
    file.read_to_end(&mut json)?;
    if file.limit() == 0 {
        return Err(PlanFault::TooLarge);
    }
    let plan = Plan::from_json(&json).map_err(invalid)?;
    let made_for = plan.scenario().map_err(invalid)?;
    let channels = settings.channels.get_or_insert(made_for.channels);
    let intervals = settings.intervals.get_or_insert(made_for.intervals);
    settings.stored = Some(plan.check(channels, intervals).map_err(invalid)?);
    settings.strategy = plan.strategy;
    Ok(())
}

fn history(config: &Config, args: &Args, state_dir: &Path) -> Result<history::Settings, NoHistory> {
    let directory = if !config.history.enabled {
        return Err(NoHistory::Disabled);
    } else if args.replay.is_some() {
        return Err(NoHistory::Replay);
    } else if !args.simulate {
        state_dir.to_owned()
    } else if config.state_dir.is_some() {
        state_dir.join("simulated")
    } else {
        return Err(NoHistory::SimulationWithoutStateDir);
    };
    Ok(history::Settings {
        directory,
        flush_interval: Duration::from_secs(config.history.flush_seconds.0),
        retention: Duration::from_hours(24 * config.history.retention_days.0),
        max_bytes: config.history.max_mib.0 * MIB,
        private_zones: config.position.private_zones(),
    })
}

fn first_repeat(names: &[String]) -> Option<&String> {
    names
        .iter()
        .enumerate()
        .find(|&(index, name)| names[..index].contains(name))
        .map(|(_, name)| name)
}

fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
