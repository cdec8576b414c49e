//! `beaconwatchd`: config, wiring, signals and systemd.

use std::process::ExitCode;

/// Runs `beaconwatchd` with the process's arguments.
pub fn daemon_main() -> ExitCode {
    ExitCode::FAILURE // SCAFFOLD
}
