//! What the service manager is told. Without one, nothing is sent.

use std::env;

use sd_notify::NotifyState;

use model::{ScanState, Status};

pub(super) fn is_supervised() -> bool {
    env::var_os("NOTIFY_SOCKET").is_some()
}

pub(super) fn notify(state: NotifyState<'_>) {
    // An error is ignored: if the message is lost, systemd's own timeout takes effect.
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
