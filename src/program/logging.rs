//! The log of the programs: its level, and whether it goes to the journal or to standard error.

use std::{env, io};

use serde::Deserialize;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::{ParseError, Targets};
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Registry, reload};

/// How the name of each of our crates begins.
const OUR_CRATES: &str = "beaconwatch";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Off,
    Error,
    Warn,
    #[default]
    Info,
    Debug,
    Trace,
}

/// The daemon's log. The flag decides its level, or else `RUST_LOG`, or else the config.
#[derive(Clone)]
pub struct Log {
    /// `None` if the config has no say.
    filter: Option<reload::Handle<Targets, Registry>>,
}

impl Log {
    pub fn start(flag: Option<Level>) -> Self {
        let chosen = flag.map(|level| Ok(level.filter())).or_else(from_environment);
        let fixed = chosen.as_ref().and_then(|parsed| parsed.as_ref().ok());
        let (filter, handle) =
            reload::Layer::new(fixed.cloned().unwrap_or_else(|| Level::default().filter()));
        let registry = tracing_subscriber::registry().with(filter);
        match stderr_is_journal().then(tracing_journald::layer) {
            Some(Ok(journal)) => registry.with(journal).init(),
            _ => {
                let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr);
                registry.with(lines.with_target(false).log_internal_errors(false)).init();
            }
        }
        if let Some(Err(error)) = &chosen {
            tracing::warn!("RUST_LOG is ignored: {error}");
        }
        Self { filter: fixed.is_none().then_some(handle) }
    }

    pub fn set_config_level(&self, level: Level) {
        if let Some(filter) = &self.filter {
            // This fails only once the subscriber is gone, and the global one never is.
            let _ = filter.reload(level.filter());
        }
    }
}

/// A command reports through its output, so it has a log only if `RUST_LOG` asks for one.
pub fn start_if_requested() {
    if from_environment().is_some() {
        Log::start(None);
    }
}

impl Level {
    /// Other crates stop at `info`, or their lines would bury ours.
    fn filter(self) -> Targets {
        let level = match self {
            Self::Off => LevelFilter::OFF,
            Self::Error => LevelFilter::ERROR,
            Self::Warn => LevelFilter::WARN,
            Self::Info => LevelFilter::INFO,
            Self::Debug => LevelFilter::DEBUG,
            Self::Trace => LevelFilter::TRACE,
        };
        Targets::new().with_default(level.min(LevelFilter::INFO)).with_target(OUR_CRATES, level)
    }
}

fn from_environment() -> Option<Result<Targets, ParseError>> {
    let text = env::var("RUST_LOG").ok().filter(|text| !text.trim().is_empty())?;
    // A misspelt level parses as a module's name, and must not silence the warnings.
    Some(with_crate_names(text.trim()).parse().map(
        |targets: Targets| match targets.default_level() {
            Some(_) => targets,
            None => targets.with_default(LevelFilter::WARN),
        },
    ))
}

/// Lets `beaconwatch::radio` stand for the crate `beaconwatch_radio`.
fn with_crate_names(filter: &str) -> String {
    filter.replace("beaconwatch::", "beaconwatch_")
}

/// `JOURNAL_STREAM` is inherited by children whose output was redirected, so it names the stream.
fn stderr_is_journal() -> bool {
    let stream = env::var("JOURNAL_STREAM").unwrap_or_default();
    rustix::fs::fstat(io::stderr())
        .is_ok_and(|stat| stream == format!("{}:{}", stat.st_dev, stat.st_ino))
}
