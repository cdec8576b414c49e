//! Radios that accept 80 MHz, and hear all of a block, part of it, or only the primary channel.

use model::{Frequency, Moment, WideHearing};
use radio::emulated::WideReception;

use super::*;

/// Two blocks, and a channel of 2.4 GHz.
const CHANNELS: &str = "1,36-64";
const SEEDS: std::ops::Range<u64> = 0..6;

/// Busy channels show what the radio hears. The rare intervals are found only by real coverage.
fn site(seed: u64) -> Vec<AccessPoint> {
    let mut points = draw(8, "1,36,44", "100", seed);
    let rare = draw(24, "36-64", "300,1000", seed).into_iter().zip(100..);
    points.extend(rare.map(|(point, number)| access_point(number, point.freq, point.interval)));
    points
}

fn start(
    points: Vec<AccessPoint>,
    mut settings: Settings,
    wide: WideReception,
    seed: u64,
) -> Simulation<Log> {
    // So that no beacon is too late for its dwell.
    settings.planner.guard = Micros::from_millis(10);
    let hardware = Hardware { wide: Some(wide), seed, ..Hardware::steady("sim", Micros(5_000)) };
    scan(settings, [EmulatedRadio::new(air(points, 0.0, seed), hardware, Clock::Virtual(START.0))])
}

fn hears(status: &Status) -> Vec<WideHearing> {
    status.radios[0].wide.iter().map(|band| band.hears).collect()
}

/// Runs until the first sweep is over, which must be clean and have found every network.
fn first_sweep(scan: &mut Simulation<Log>, networks: usize, case: &str) -> Micros {
    let status = (1..3_000).find_map(|step| {
        scan.run_to(Micros::from_millis(50 * step));
        scan.shared.with(|scanner| scanner.planner().sweep().count() > 0).then(|| scan.status())
    });
    let status = status.expect(case);
    let sweep = status.last_sweep.unwrap();
    assert_eq!((status.networks, sweep.caveats), (networks, vec![]), "{case}");
    sweep.duration_us
}

#[test]
fn each_kind_of_radio_is_recognised_and_misses_nothing() {
    let deaf = WideReception { primary: 0.0, ..WideReception::PRIMARY };
    for (wide, expected) in [
        (WideReception::BLOCK, WideHearing::Block),
        (WideReception::LOSSY, WideHearing::Part),
        (WideReception::PRIMARY, WideHearing::Primary),
        (deaf, WideHearing::Lossy),
    ] {
        for seed in SEEDS {
            let case = format!("seed {seed}, {wide:?}");
            let mut scan = start(site(seed), on_channels(CHANNELS), wide, seed);
            first_sweep(&mut scan, 32, &case);
            scan.run_to(secs(60));
            let status = scan.status();
            assert_eq!((hears(&status), status.troubles), (vec![expected], vec![]), "{case}");
            assert_eq!(scan.events(EventKind::Lost), [], "{case}");
        }
    }
}

#[test]
fn a_radio_that_hears_the_block_sweeps_much_faster() {
    let time = |wide| -> Micros {
        let of_seed =
            |seed| first_sweep(&mut start(site(seed), on_channels(CHANNELS), wide, seed), 32, "");
        SEEDS.map(of_seed).sum()
    };
    let (block, primary) = (time(WideReception::BLOCK), time(WideReception::PRIMARY));
    assert!(block * 4 < primary * 3, "{block} against {primary}");
}

#[test]
fn a_radio_that_stops_hearing_the_rest_misses_nothing_and_loses_nothing() {
    for seed in 0..24 {
        // From the first dwell to well after the first sweep.
        let until = Moment(0) + Micros::from_millis(200 + 20 * seed * seed);
        let (case, wide) =
            (format!("seed {seed}"), WideReception { until, ..WideReception::BLOCK });
        let mut scan = start(site(seed), on_channels(CHANNELS), wide, seed);
        first_sweep(&mut scan, 32, &case);
        scan.run_to(secs(75));
        assert_eq!(scan.events(EventKind::Lost), [], "{case}");
        assert_eq!(hears(&scan.status()), [WideHearing::Primary], "{case}");
    }
}

#[test]
fn a_later_sweep_finds_what_came_up_after_the_radio_stopped_hearing_it() {
    for seed in SEEDS {
        let mut points = site(seed);
        points[8..].iter_mut().for_each(|point| point.on.start = secs(20));
        let wide = WideReception { until: Moment(0) + secs(20), ..WideReception::BLOCK };
        let mut scan = start(points, on_channels(CHANNELS), wide, seed);
        scan.run_to(secs(20));
        let before = scan.status().sweeps;
        let status = scan.run_until(|status| status.sweeps >= before + 2);
        assert_eq!(status.networks, 32, "seed {seed}");
    }
}

#[test]
fn beacons_that_are_duplicated_across_a_block_prove_nothing() {
    let own = Frequency(5180);
    for seed in SEEDS {
        let copy = |mhz| {
            let frame = crate::simulation::beacon(0, own, Tu(100)).heard_on(Frequency(mhz)).bytes();
            AccessPoint::new(Frequency(mhz), Tu(100), vec![frame])
        };
        let mut points = site(seed).split_off(8);
        points.extend([5180, 5200, 5220, 5240].map(copy));
        let mut scan = start(points, on_channels("36-64"), WideReception::PRIMARY, seed);
        scan.run_until(|status| status.sweeps > 0);
        assert_eq!(scan.status().networks, 25, "seed {seed}");
    }
}

#[test]
fn the_result_is_stored_for_the_adapter() {
    let mut earlier = start(site(0), on_channels(CHANNELS), WideReception::BLOCK, 0);
    earlier.run_to(secs(30));
    let mut settings = on_channels(CHANNELS);
    settings.planner.learned = Some(earlier.shared.with(|scanner| scanner.learned()));

    // A stored result that no longer holds must cost nothing but time.
    let mut scan = start(site(1), settings, WideReception::PRIMARY, 1);
    scan.run_to(Micros(1));
    let stored = &scan.status().radios[0].wide[0];
    assert_eq!((stored.hears, stored.stored), (WideHearing::Block, true));
    first_sweep(&mut scan, 32, "a wrong stored result");
    scan.run_to(secs(60));
    assert_eq!(hears(&scan.status()), [WideHearing::Primary]);
}

#[test]
fn the_config_and_the_strategies_of_the_paper_keep_a_radio_narrow() {
    let (mut off, mut paper) = (on_channels(CHANNELS), on_channels(CHANNELS));
    (off.planner.wide, paper.planner.strategy) = (false, schedule::Strategy::Psv);
    for settings in [off, paper] {
        // At 80 MHz this radio would hear nothing.
        let deaf = WideReception { primary: 0.0, ..WideReception::PRIMARY };
        let mut scan = start(draw(8, "36-64", "100", 0), settings, deaf, 0);
        let status = scan.run_until(|status| status.sweeps > 0);
        assert_eq!((status.networks, hears(&status)), (8, vec![]));
    }
}
