//! Following one network's signal, as `top` does.

use super::*;
use crate::simulation::address;

#[test]
fn locating_gives_more_readings_and_leaves_the_sweep_its_time() {
    let run = |requests_per_second: u64| {
        let mut points = draw(60, TOWN, "100", 1);
        points[0].reception = Some(0.95);
        let air = SyntheticAir::new(points, Imperfections::real_air(), 1, START);
        let mut scan = scan(on_channels(TOWN_CHANNELS), [radio(&air, 1)]);
        let mut readings = std::collections::BTreeSet::new();
        for step in 0..90_000 {
            scan.run_to(Micros::from_millis(10 * step));
            scan.shared.with(|scanner| {
                // Beyond ten a second, the client asks for all networks in turn.
                let bssid = address(if requests_per_second > 10 { step as u32 % 60 } else { 0 });
                if requests_per_second > 0 && step.is_multiple_of(100 / requests_per_second) {
                    scanner.locate(bssid, scanner.now());
                }
                let network = scanner.table().get(address(0));
                readings.extend(network.map(|network| network.last_seen.as_second()));
            });
        }
        (readings.len(), scan.status().sweeps)
    };
    let [alone, locating, flooding] = [0, 10, 100].map(run);
    println!("seconds of 900 with a reading, and sweeps: {alone:?}, {locating:?}, {flooding:?}");
    assert!(locating.0 >= 750 && locating.0 > 2 * alone.0);
    assert!(alone.1 >= 2 && 2 * locating.1.min(flooding.1) >= alone.1);
}
