//! What the service manager is told. Without one, the log goes to standard error and the rest nowhere.

use std::env;
use std::io;

use sd_notify::NotifyState;
use tracing_subscriber::prelude::*;

use crate::api::{ScanState, Status};

pub(super) fn start_logging() {
    let registry = tracing_subscriber::registry().with(tracing::level_filters::LevelFilter::INFO);
    let journal = env::var_os("JOURNAL_STREAM").filter(|stream| stderr_is(stream.to_str()));
    match journal.and_then(|_| tracing_journald::layer().ok()) {
        Some(journal) => registry.with(journal).init(),
        None => {
            let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(io::stderr);
            registry.with(lines.log_internal_errors(false)).init();
        }
    }
}

/// The variable is inherited by children whose output was redirected, so it names the stream.
fn stderr_is(stream: Option<&str>) -> bool {
    rustix::fs::fstat(io::stderr())
        .is_ok_and(|stat| stream == Some(&format!("{}:{}", stat.st_dev, stat.st_ino)))
}

pub(super) fn is_supervised() -> bool {
    env::var_os("NOTIFY_SOCKET").is_some()
}

pub(super) fn notify(state: NotifyState<'_>) {
    // A manager that does not get the message acts on that by itself.
    let _ = sd_notify::notify(&[state]);
}

/// The line that `systemctl status` shows.
pub(super) fn status_line(status: &Status) -> String {
    let networks = if status.simulated { "simulated networks" } else { "networks" };
    let mut line = match status.state {
        ScanState::Waiting => "Waiting for a radio".to_owned(),
        ScanState::Scanning => format!(
            "{} {networks} on {} channels, {} sweeps complete",
            status.networks,
            status.channels.len(),
            status.sweeps
        ),
        _ => format!("{} {networks} in the capture", status.networks),
    };
    line.extend(status.troubles.first().map(|trouble| format!("; {}", trouble.replace('\n', " "))));
    line
}
