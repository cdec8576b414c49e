//! Plans a sweep of the three usual 2.4 GHz channels for a USB adapter, which switches slowly.
//!
//! Run it with `cargo run --example plan`.

use std::io::{self, Write};

use beaconwatch::schedule::{Plan, Scenario, Strategy};
use beaconwatch::units::Micros;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Channel 6 is twice as likely as the others, and nine networks in ten beacon every 100 TU.
    let mut scenario = Scenario::new("1,6:2,11".parse()?, "100:9,300:1".parse()?);
    scenario.switch = Micros::from_millis(60);
    scenario.guard = Micros::from_millis(3);

    let mut out = io::stdout();
    for strategy in [Strategy::Psv, Strategy::Auto] {
        let plan = Plan::new(&scenario, strategy)?;
        let mean_ms = plan.emdt_us.ok_or("the plan finds nothing")? / 1e3;
        writeln!(
            out,
            "{}: {mean_ms:.0} ms on average, {} at worst",
            plan.strategy, plan.makespan_us
        )?;
        for dwell in &plan.dwells {
            writeln!(
                out,
                "  {} from {:>9} to {:>9}",
                dwell.freq_mhz, dwell.start_us, dwell.end_us
            )?;
        }
    }
    Ok(())
}
