//! What a complete sweep promises, held against what was on the air.

use super::*;
use model::{Caveat, Frequency};

/// The first sweep among 500 networks at 1000 TU, whose clocks are off by up to 100 ppm.
fn first_sweep_with_drift(strategy: &str, seed: u64) -> Status {
    let points = (0..500).map(|number| access_point(number, Frequency(2422), Tu(1000)));
    let mut flaws = Imperfections::even_loss(0.0);
    flaws.drift_ppm = 100.0;
    let air = SyntheticAir::new(points.collect(), flaws, seed, START);
    let mut settings = on_channels("2.4GHz,5GHz");
    settings.planner.strategy = strategy.parse().unwrap();
    // Learning would finish the busy channel in one dwell, and the guard must cover any lateness.
    (settings.planner.learn, settings.planner.guard) = (false, Micros::from_millis(8));
    let mut scan = scan(settings, [radio(&air, seed)]);
    scan.run_until(|status| status.sweeps > 0)
}

#[test]
fn an_adaptive_sweep_allows_for_drift() {
    for seed in 0..3 {
        let status = first_sweep_with_drift("adaptive", seed);
        assert_eq!(
            (status.networks, status.last_sweep.unwrap().caveats),
            (500, vec![]),
            "seed {seed}"
        );
    }
}

#[test]
fn a_long_sweep_by_the_paper_says_that_it_does_not() {
    let sweep = first_sweep_with_drift("greedy-dtr-swt", 0).last_sweep.unwrap();
    assert!(matches!(sweep.caveats[..], [Caveat::ClockDrift { .. }]), "{sweep:?}");
    assert!(sweep.guarantee.contains("100 ppm"));
}

#[test]
fn a_sweep_waits_for_a_radio_that_attaches_later() {
    let air = air(draw(8, "1,36", "100", 1), 0.0, 1);
    let radios = [(2412, Micros::ZERO), (5180, secs(5))].map(|(mhz, late)| {
        let hardware =
            Hardware { channels: vec![Frequency(mhz)], ..Hardware::steady("sim", Micros(10)) };
        EmulatedRadio::new(air.clone(), hardware, Clock::Virtual(START.0 + late))
    });
    let status = scan(Settings::default(), radios).run_until(|status| status.sweeps > 0);
    assert_eq!(status.last_sweep.unwrap().channels_mhz, [2412, 5180].map(Frequency));
    assert_eq!(status.networks, 8);
}

#[test]
fn a_reload_keeps_the_count_of_sweeps() {
    let mut scan = scan(on_channels("1,6"), [radio(&air(draw(8, "1,6", "100", 1), 0.0, 1), 1)]);
    let before = scan.run_until(|status| status.sweeps >= 3);
    scan.shared.reconfigure(on_channels("1")).unwrap();
    assert_eq!(
        (scan.status().sweeps, scan.status().last_sweep),
        (before.sweeps, before.last_sweep)
    );
    let after = scan.run_until(|status| status.sweeps > before.sweeps);
    assert_eq!(after.last_sweep.unwrap().channels_mhz, [Frequency(2412)]);
}

#[test]
fn a_duty_cycle_cuts_the_frames_that_are_taken() {
    let accepted = |duty_cycle| {
        let mut settings = on_channels("1");
        settings.planner.duty_cycle = duty_cycle;
        let mut scan = scan(settings, [radio(&air(draw(8, "1", "100", 1), 0.0, 1), 1)]);
        scan.run_to(secs(200));
        assert_eq!(scan.events(EventKind::Lost), []);
        scan.status().frames.accepted as f64
    };
    let share = accepted(0.25) / accepted(1.0);
    assert!((0.23..0.28).contains(&share), "{share}");
}

#[test]
fn sweeps_that_are_shorter_than_the_delivery_of_frames_are_published() {
    let mut settings = on_channels("6");
    settings.planner.intervals = Some("15".parse().unwrap());
    let mut scan = scan(settings, [radio(&air(draw(1, "6", "15", 1), 0.0, 1), 1)]);
    scan.run_to(secs(2));
    assert!(scan.status().sweeps > 10);
}

#[test]
fn a_drive_ends_the_guarantee_of_the_place_before_it() {
    let mut scan = scan(on_channels("1,6"), [radio(&air(draw(6, "1,6", "100", 1), 0.0, 1), 1)]);
    scan.run_until(|status| status.last_sweep.is_some());
    for moving in [true, false] {
        let mut settings = on_channels("1,6");
        settings.planner.moving = moving;
        scan.shared.reconfigure(settings).unwrap();
        assert_eq!(scan.status().last_sweep, None);
    }
    scan.run_until(|status| status.last_sweep.is_some());
}
