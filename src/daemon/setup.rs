//! Merges flags over the config file, into the settings of each part.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::Args;
use super::config::{self, Config};
use super::recording;
use crate::exit::Misuse;
use crate::radio::linux;
use crate::schedule::{Plan, live};
use crate::units::{Micros, Moment, printable};
use crate::{api, engine, history, scan};

const SYSTEM_STATE_DIR: &str = "/var/lib/beaconwatch";
const MIB: u64 = 1 << 20;
/// More than the longest that `plan` writes.
const LARGEST_PLAN_MIB: u64 = 512;

pub(super) struct Setup {
    pub socket: PathBuf,
    pub interfaces: Vec<String>,
    pub radio: linux::Options,
    pub scan: scan::Settings,
    /// Whether a flag or the config names a strategy or a plan.
    pub has_schedule: bool,
    pub history: Result<history::Settings, &'static str>,
    pub recording: Option<recording::Settings>,
}

impl Setup {
    /// Reads the config afresh, and checks that the whole can run.
    pub fn load(args: &Args) -> Result<Self, Misuse> {
        let config = overridden(config::load(args.config.as_deref())?, args);
        if let Some(twice) = first_repeat(&config.interface) {
            return Err(Misuse(format!(
                "the interface {twice} is named twice: name each radio once"
            )));
        }
        let state_dir = state_dir(config.state_dir.clone());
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
                max_networks: config.networks.max.0 as usize,
                missed_chances: config.networks.missed_chances.0 as u16,
                keep_lost: (args.replay.is_none())
                    .then_some(Micros::from_secs(60 * config.networks.keep_lost_minutes.0)),
                reserved_names: config.reserved_names.clone(),
            },
            has_schedule: config.strategy.is_some() || config.plan.is_some(),
            history: history(&config, args, &state_dir),
            // A recording has no mark for frames that never were on the air.
            recording: (config.recording.enabled && !args.simulate).then(|| recording::Settings {
                directory: config
                    .recording
                    .directory
                    .unwrap_or_else(|| state_dir.join("recordings")),
                file_bytes: config.recording.file_mib.0 * MIB,
                files: config.recording.files.0 as usize,
                is_patient: args.replay.is_some(),
            }),
            radio: config.radio.options(state_dir),
            socket: config.socket.unwrap_or_else(|| api::DEFAULT_SOCKET.into()),
            interfaces: config.interface,
        })
    }

    /// Takes over from `running` what cannot change without a restart, and names what differed.
    pub fn keep_what_needs_a_restart(&mut self, running: &Self) -> Vec<&'static str> {
        fn keep<T: Clone + PartialEq>(new: &mut T, running: &T) -> bool {
            std::mem::replace(new, running.clone()) != *running
        }
        let directory =
            |setup: &Self| setup.history.as_ref().ok().map(|kept| kept.directory.clone());
        let history_moved = directory(self) != directory(running);
        if history_moved {
            self.history.clone_from(&running.history);
        }
        let differences = [
            ("`socket`", keep(&mut self.socket, &running.socket)),
            ("`state_dir`", keep(&mut self.radio.state_dir, &running.radio.state_dir)),
            ("`networks.max`", keep(&mut self.scan.max_networks, &running.scan.max_networks)),
            ("the change to the history", history_moved),
        ];
        differences.into_iter().filter_map(|(key, differs)| differs.then_some(key)).collect()
    }
}

/// The state directory, found even when the config is broken: a radio must still be given back.
pub(super) fn state_dir_at_any_cost(args: &Args) -> PathBuf {
    state_dir(overridden(config::load(args.config.as_deref()).unwrap_or_default(), args).state_dir)
}

fn state_dir(given: Option<PathBuf>) -> PathBuf {
    given.unwrap_or_else(|| SYSTEM_STATE_DIR.into())
}

fn overridden(file: Config, args: &Args) -> Config {
    let args = args.clone();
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
        socket: args.socket.or(file.socket),
        state_dir: args.state_dir.or(file.state_dir),
        ..file
    }
}

fn planner(config: &Config) -> Result<live::Settings, Misuse> {
    let mut settings = live::Settings {
        strategy: config.strategy.unwrap_or_default(),
        seed: config.schedule.seed,
        channels: config.channels.clone(),
        intervals: config.intervals.clone(),
        fixed_intervals: config.schedule.fixed_intervals,
        learn: config.schedule.learn,
        guard: Micros(config.schedule.guard_us.0),
        duty_cycle: config.schedule.duty_cycle.0,
        ..Default::default()
    };
    if let Some(path) = &config.plan {
        if config.strategy.is_some() {
            return Err(Misuse("the config sets both `strategy` and `plan`: keep one".to_owned()));
        }
        take_plan(&mut settings, path)
            .map_err(|error| Misuse(format!("cannot run the plan {}: {error}", path.display())))?;
    }
    live::Planner::new(settings.clone(), Moment(0)).map_err(|error| Misuse(error.to_string()))?;
    Ok(settings)
}

/// Channels and intervals that the config leaves open are the plan's own.
fn take_plan(settings: &mut live::Settings, path: &Path) -> anyhow::Result<()> {
    let (mut file, mut json) = (File::open(path)?.take(LARGEST_PLAN_MIB * MIB), Vec::new());
    file.read_to_end(&mut json)?;
    anyhow::ensure!(file.limit() > 0, "it is over {LARGEST_PLAN_MIB} MiB, so it is no plan");
    let plan = Plan::from_json(&json)?;
    let made_for = plan.scenario()?;
    let channels = settings.channels.get_or_insert(made_for.channels);
    let intervals = settings.intervals.get_or_insert(made_for.intervals);
    settings.stored = Some(plan.check(channels, intervals)?);
    settings.strategy = plan.strategy;
    Ok(())
}

fn history(
    config: &Config,
    args: &Args,
    state_dir: &Path,
) -> Result<history::Settings, &'static str> {
    let directory = if !config.history.enabled {
        return Err("the config turns the history off: set `enabled = true` under [history]");
    } else if args.replay.is_some() {
        return Err("a daemon that replays a capture keeps no history");
    } else if !args.simulate {
        state_dir.to_owned()
    } else if config.state_dir.is_some() {
        state_dir.join("simulated")
    } else {
        return Err("a simulating daemon keeps a history only when it is given a --state-dir");
    };
    Ok(history::Settings {
        directory,
        flush_interval: Duration::from_secs(config.history.flush_seconds.0),
        retention: Duration::from_hours(24 * config.history.retention_days.0),
        max_bytes: config.history.max_mib.0 * MIB,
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
