//! The daemon.

fn main() -> std::process::ExitCode {
    beaconwatch::daemon_main()
}
