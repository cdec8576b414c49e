//! The client.

fn main() -> std::process::ExitCode {
    beaconwatch::client_main()
}
