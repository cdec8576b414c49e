//! The relay: notifications, and a site of many sensors.

fn main() -> std::process::ExitCode {
    relay::relay_main()
}
