//! How long one planning decision takes on 96 channels. Fails if a 99th percentile is over 200 µs.
//!
//! The clock is the thread's CPU time, so other work on the machine counts only through the caches.

mod scan_loop;

use std::process::ExitCode;
use std::time::Duration;

use beaconwatch::units::Micros;
use radio::emulated::WideReception;
use rustix::time::{ClockId, clock_gettime};
use scan_loop::decision_times;

const LIMIT: Duration = Duration::from_micros(200);

fn cpu_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().expect("CPU time is not negative")
}

/// Prints a row, and tells whether it is within the limit.
fn report(switch: Micros, phase: &str, mut times: Vec<Duration>) -> bool {
    times.sort_unstable();
    let percentile = |percent: usize| times[(times.len() - 1) * percent / 100];
    let [p50, p99, most] = [50, 99, 100].map(|percent| percentile(percent).as_micros());
    println!("{switch:>9} {phase:<12} {:>9} {p50:>7} {p99:>7} {most:>7}", times.len());
    percentile(99) < LIMIT
}

fn times(switch: Micros, wide: Option<WideReception>, sweeps: usize) -> Vec<Vec<Duration>> {
    decision_times(switch, wide, sweeps, cpu_time).expect("the default scan runs")
}

fn main() -> ExitCode {
    println!("   switch sweeps       decisions  p50 µs  p99 µs  max µs");
    let mut is_within = true;
    let radios = [
        ("narrow", None),
        ("block", Some(WideReception::BLOCK)),
        ("lossy", Some(WideReception::LOSSY)),
    ];
    for (name, wide) in radios {
        for switch in [30, 5_000, 130_000].map(Micros) {
            let first = (0..8).flat_map(|nudge| times(switch + Micros(nudge), wide, 1));
            is_within &= report(switch, &format!("{name} first"), first.flatten().collect());
            is_within &=
                report(switch, &format!("{name} later"), times(switch, wide, 3)[1..].concat());
        }
    }
    if is_within { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
