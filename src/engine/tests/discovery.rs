//! How soon networks are found, with switch jitter, late beacons, 10% loss and clock drift.

use std::collections::HashMap;

use super::*;
use crate::simulation::{address, beacon};
use model::{Band, Frequency, Source};

const LOSS: f64 = 0.1;
const NETWORKS: u32 = 60;
const SEEDS: std::ops::Range<u64> = 0..20;

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (count, sum) =
        values.into_iter().fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count
}

fn town(seed: u64) -> SyntheticAir {
    air(draw(NETWORKS, TOWN, COMMON_INTERVALS, seed), LOSS, seed)
}

/// The mean time at which the networks of this air are found.
fn scan_time(settings: Settings, air: &SyntheticAir, radios: u64) -> f64 {
    let mut scan = scan(settings, (0..radios).map(|seed| radio(air, seed)));
    scan.run_until(|status| status.networks == NETWORKS as usize);
    mean(scan.events(EventKind::Found).iter().map(|event| seconds_in(event.time)))
}

/// The same for a scanner that hops on a timer. What it has not heard in 100 s counts as heard then.
fn hopper_time(dwell: Micros, air: &SyntheticAir, seed: u64) -> f64 {
    let channels: Vec<_> = TOWN_CHANNELS.parse::<ChannelList>().unwrap().items().collect();

    let (mut radio, mut first_heard) = (radio(air, seed), HashMap::new());
    for &freq in channels.iter().cycle() {
        if radio.now() > START.0 + secs(100) {
            break;
        }
        radio.tune(freq).unwrap();
        let mut note = |packet: dot11::Packet<'_>, _| {
            first_heard.entry(packet.bytes.to_vec()).or_insert(seconds_in(packet.time));
        };
        radio.listen(radio.now() + dwell, &mut note).unwrap();
    }
    mean(first_heard.into_values().chain(std::iter::repeat(100.0)).take(NETWORKS as usize))
}

#[test]
fn it_finishes_ahead_of_every_hopper() {
    let ours = mean(SEEDS.map(|seed| scan_time(on_channels(TOWN_CHANNELS), &town(seed), 1)));
    // The median of nearby dwells, so that one unlucky resonance does not flatter us.
    let [kernel, kismet, airodump] = [111, 200, 250].map(|ms| {
        let mut times = [977, 989, 1_000, 1_013, 1_029].map(|share| {
            mean(SEEDS.map(|seed| hopper_time(Micros(ms * share), &town(seed), seed)))
        });
        times.sort_by(f64::total_cmp);
        times[2]
    });
    println!(
        "mean discovery: {ours:.2} s; hoppers at 111, 200, 250 ms: {kernel:.2}, {kismet:.2}, {airodump:.2} s"
    );
    assert!(ours < kernel && kernel < airodump && ours < kismet, "seeds {SEEDS:?}");
}

#[test]
fn two_radios_are_nearly_twice_as_soon() {
    let [one, two] = [1, 2].map(|radios| {
        mean(SEEDS.map(|seed| scan_time(on_channels(TOWN_CHANNELS), &town(seed), radios)))
    });
    println!("mean discovery: one radio {one:.2} s, two {two:.2} s, {:.2} times sooner", one / two);
    assert!(one / two >= 1.8, "seeds {SEEDS:?}");
}

#[test]
fn a_wrong_prior_costs_only_time_and_is_unlearned() {
    // The channels that the built-in prior thinks least of.
    let elsewhere = |seed, loss| air(draw(NETWORKS, "116-140", "100:1,200:1", seed), loss, seed);
    let (mut cold, mut warm, mut kernel) = (Vec::new(), Vec::new(), Vec::new());
    for seed in SEEDS {
        let mut first = scan(on_channels(TOWN_CHANNELS), [radio(&elsewhere(seed, 0.0), seed)]);
        let swept = first.run_until(|status| status.sweeps > 0);
        assert_eq!(swept.networks, NETWORKS as usize, "seed {seed}");
        assert_eq!(swept.last_sweep.unwrap().channels_mhz.len(), 37, "seed {seed}");

        let mut taught = on_channels(TOWN_CHANNELS);
        taught.planner.learned = Some(first.shared.with(|scanner| scanner.learned()));
        let next_day = elsewhere(seed + 1_000, LOSS);
        cold.push(scan_time(on_channels(TOWN_CHANNELS), &next_day, 1));
        warm.push(scan_time(taught, &next_day, 1));
        kernel.push(hopper_time(Micros::from_millis(111), &next_day, seed));
    }
    let [cold, warm, kernel] = [cold, warm, kernel].map(mean);
    println!(
        "wrong prior: {cold:.2} s cold, {warm:.2} s after learning; hopper at 111 ms {kernel:.2} s"
    );
    assert!(kernel / warm >= 1.7 && warm < cold, "seeds {SEEDS:?}");
}

/// A town in which six access points have a twin on 6 GHz, mostly on a preferred channel.
fn town_with_twins(seed: u64) -> SyntheticAir {
    const TWINS: u32 = 6;
    let preferred: String = (5975..7115).step_by(80).map(|mhz| format!(",{mhz}:10")).collect();
    let mut points = draw(NETWORKS - TWINS, TOWN, "100", seed);
    for (host, twin) in (0..).zip(draw(TWINS, &format!("6GHz:1{preferred}"), "100", seed + 1)) {
        let (point, number) = (&mut points[host as usize], NETWORKS - TWINS + host);
        let report =
            beacon(host, point.freq, point.interval).neighbor(address(number), twin.freq, b"twin");
        point.frames = vec![report.bytes()];
        points.push(access_point(number, twin.freq, twin.interval));
    }
    air(points, LOSS, seed)
}

#[test]
fn hints_bring_6_ghz_forward() {
    let twin_time = |follow_hints, seed| {
        let mut scan = scan(
            Settings { follow_hints, ..Default::default() },
            [radio(&town_with_twins(seed), seed)],
        );
        scan.run_to(secs(150));
        // A twin counts from its own beacon on, not from the report that names it.
        let mut heard = HashMap::new();
        for event in scan.shared.sink.lock().unwrap().iter() {
            if event.network.band == Some(Band::Ghz6) && event.network.source == Source::Beacon {
                heard.entry(event.network.bssid).or_insert(seconds_in(event.time));
            }
        }
        assert_eq!(heard.len(), 6, "seed {seed}");
        mean(heard.into_values())
    };
    let [with, without] = [true, false].map(|hints| mean(SEEDS.map(|seed| twin_time(hints, seed))));
    println!(
        "6 GHz twins: {with:.2} s with hints, {without:.2} s without, {:.1} times sooner",
        without / with
    );
    assert!(without / with >= 3.0, "seeds {SEEDS:?}");
}

#[test]
fn an_unknown_interval_is_adopted_unless_the_set_is_fixed() {
    let air = air(vec![access_point(0, Frequency(2412), Tu(96))], 0.0, 1);
    for fixed_intervals in [false, true] {
        let mut settings = on_channels("1,6,11");
        settings.planner.fixed_intervals = fixed_intervals;
        let mut scan = scan(settings, [radio(&air, 1)]);
        scan.run_to(secs(20));
        let status = scan.status();
        assert_eq!(status.intervals_tu.contains(&Tu(96)), !fixed_intervals);
        assert_eq!(status.uncovered_intervals_tu.contains(&Tu(96)), fixed_intervals);
    }
}

#[test]
fn forged_intervals_do_not_stretch_the_sweep() {
    let sweep_time = |forged: u16| {
        let points = (0..forged).map(|n| access_point(n.into(), Frequency(2412), Tu(20 + 131 * n)));
        let mut scan = scan(on_channels("1,6,11"), [radio(&air(points.collect(), 0.0, 1), 1)]);
        scan.run_to(secs(600));
        let status = scan.status();
        assert!(status.intervals_tu.len() <= 16, "{:?}", status.intervals_tu);
        600.0 / status.sweeps as f64
    };
    assert!(sweep_time(500) < 10.0 * sweep_time(0));
}
