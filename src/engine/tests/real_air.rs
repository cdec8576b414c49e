//! Sites like real ones: half of the beacons are lost, and many networks are rarely heard.

use std::collections::HashMap;

use rand::RngExt;

use super::*;
use crate::simulation::{address, beacon};
use model::{Band, Frequency, Network};
use schedule::live::Learned;

const EUROPE: &str = "1-13:1.5,36-48:5,52-64:1.5,100-140:1,1:17,6:17,11:17";
const AMERICA: &str = "1-11:0.5,36-48:7,149-165:4,1:17,6:17,11:17";
/// A site that the built-in weights would not guess.
const CAMPUS: &str = "3:5,9:5,56:10,116:10,132:10,165:10";
const SEEDS: std::ops::Range<u64> = 0..12;

/// Radios with up to four BSSIDs each. Their receptions are not drawn from the planner's classes:
/// a radio is either well received, or anywhere from 1% to 70% on a logarithmic scale.
fn site(radios: u32, channels: &str, country: &str, seed: u64) -> Vec<AccessPoint> {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let mut points = Vec::new();
    for AccessPoint { freq, interval, .. } in draw(radios, channels, "100:92,204:6,200:2", seed) {
        let is_good = rng.random_bool(if freq.band() == Some(Band::Ghz2) { 0.5 } else { 0.8 });
        let (reception, signal) = match is_good {
            true => (rng.random_range(0.85..1.0), rng.random_range(-87..-45)),
            false => (0.01 * 70.0_f64.powf(rng.random()), rng.random_range(-93..-82)),
        };
        for _ in 0..*[1, 1, 1, 2, 4].choose(&mut rng).unwrap() {
            let number = seed as u32 * 1_000 + points.len() as u32;
            let frames =
                vec![beacon(number, freq, interval).signal(signal).country(country).bytes()];
            points.push(AccessPoint {
                reception: Some(reception),
                ..AccessPoint::new(freq, interval, frames)
            });
        }
    }
    points
}

fn real_air(points: &[AccessPoint], seed: u64) -> SyntheticAir {
    SyntheticAir::new(points.to_vec(), Imperfections::real_air(), seed, START)
}

fn start(points: &[AccessPoint], seed: u64) -> Simulation<Log> {
    scan(on_channels(TOWN_CHANNELS), [radio(&real_air(points, seed), seed)])
}

/// What a daemon stores of a site after half a minute.
fn stored(points: &[AccessPoint], seed: u64) -> (Learned, Vec<Network>) {
    let mut scan = start(points, seed + 500);
    scan.run_to(secs(30));
    scan.shared.with(|scanner| (scanner.learned(), scanner.table().networks().collect()))
}

fn restart(
    points: &[AccessPoint],
    seed: u64,
    (learned, networks): (Learned, Vec<Network>),
) -> Simulation<Log> {
    let mut settings = on_channels(TOWN_CHANNELS);
    settings.planner.learned = Some(learned);
    let scan = scan(settings, [radio(&real_air(points, seed), seed)]);
    scan.shared.with(|scanner| scanner.restore(&networks));
    scan
}

/// The time to find half of the networks; ten seconds if it takes longer.
fn time_to_half(times: impl Iterator<Item = f64>, networks: usize) -> f64 {
    let mut times: Vec<_> = times.collect();
    times.sort_by(f64::total_cmp);
    times.get(networks / 2).map_or(10.0, |time| time.min(10.0))
}

fn discovery(mut scan: Simulation<Log>, points: &[AccessPoint]) -> f64 {
    scan.run_to(secs(10));
    time_to_half(
        scan.events(EventKind::Found).iter().map(|event| seconds_in(event.time)),
        points.len(),
    )
}

/// The same for the kernel's dwell, in rising order of channel.
fn hopper(points: &[AccessPoint], seed: u64) -> f64 {
    let (mut radio, mut first_heard) = (radio(&real_air(points, seed), seed), HashMap::new());
    for freq in TOWN_CHANNELS.parse::<ChannelList>().unwrap().items().cycle().take(90) {
        radio.tune(freq).unwrap();
        let mut note = |packet: dot11::Packet<'_>, _| {
            first_heard.entry(packet.bytes.to_vec()).or_insert(seconds_in(packet.time));
        };
        radio.listen(radio.now() + Micros::from_millis(111), &mut note).unwrap();
    }
    time_to_half(first_heard.into_values(), points.len())
}

fn over_seeds(figure: impl Fn(u64) -> f64) -> f64 {
    SEEDS.map(figure).sum::<f64>() / SEEDS.count() as f64
}

#[test]
fn a_restart_at_the_same_site_starts_where_the_networks_are() {
    let points = |seed| site(25, CAMPUS, "DE", seed);
    let cold = over_seeds(|seed| discovery(start(&points(seed), seed), &points(seed)));
    let warm = over_seeds(|seed| {
        discovery(restart(&points(seed), seed, stored(&points(seed), seed)), &points(seed))
    });
    let kernel = over_seeds(|seed| hopper(&points(seed), seed));
    println!(
        "an unusual site: {cold:.2} s cold, {warm:.2} s warm; the kernel's dwell {kernel:.2} s"
    );
    assert!(warm < cold / 1.5 && warm < kernel / 2.2, "seeds {SEEDS:?}");
}

#[test]
fn a_restart_at_another_site_is_little_worse_than_a_cold_start() {
    let points = |seed| site(25, AMERICA, "US", seed);
    let cold = over_seeds(|seed| discovery(start(&points(seed), seed), &points(seed)));
    let moved = over_seeds(|seed| {
        let elsewhere = stored(&site(25, CAMPUS, "DE", seed + 100), seed);
        discovery(restart(&points(seed), seed, elsewhere), &points(seed))
    });
    println!("{cold:.2} s cold, {moved:.2} s with the priors of another site");
    assert!(moved < cold + 0.5, "seeds {SEEDS:?}");
}

#[test]
fn each_restart_counts_a_network_once() {
    let points = draw(20, "1,6,36", "100", 1);
    let mut learned = None;
    let runs = [(); 3].map(|()| {
        let mut settings = on_channels("1,6,36");
        settings.planner.learned = learned.take();
        let mut scan = scan(settings, [radio(&air(points.clone(), 0.0, 1), 1)]);
        scan.run_to(secs(20));
        learned.insert(scan.shared.with(|scanner| scanner.learned())).clone()
    });
    assert!(runs[0] != Learned::default() && runs.iter().all(|run| *run == runs[0]), "{runs:?}");
}

#[test]
fn a_wrong_country_costs_little_and_the_right_one_helps() {
    let time = |country| {
        over_seeds(|seed| {
            let points = site(25, AMERICA, country, seed);
            discovery(start(&points, seed), &points)
        })
    };
    let (right, wrong) = (time("US"), time("DE"));
    let kernel = over_seeds(|seed| hopper(&site(25, AMERICA, "DE", seed), seed));
    println!(
        "{right:.2} s with the right country, {wrong:.2} s with a wrong one; kernel {kernel:.2} s"
    );
    assert!(right < wrong && wrong < 1.5 * right && wrong < kernel / 1.5, "seeds {SEEDS:?}");
}

#[test]
fn the_range_of_unheard_networks_holds_the_truth_four_times_in_five() {
    let (mut held, mut width, mut trials) = (0, 0, 0);
    for seed in 0..40 {
        let (channels, country) = [(EUROPE, "DE"), (AMERICA, "US")][seed as usize % 2];
        let points = site(8 + seed as u32, channels, country, seed);
        let mut scan = start(&points, seed);
        for seconds in [2, 5, 15, 40] {
            scan.run_to(secs(seconds));
            let status = scan.status();
            let (unheard, truth) =
                (status.unheard.unwrap(), points.len() - scan.events(EventKind::Found).len());
            held += u32::from((unheard.low..=unheard.high).contains(&(truth as u32)));
            (width, trials) = (width + unheard.high - unheard.low, trials + 1);
        }
    }
    println!("the range held {held} times of {trials}, and was {} wide", width / trials);
    assert!(held * 5 >= trials * 4 && width / trials < 25);
}

#[test]
fn an_hour_brings_no_false_loss_and_shows_each_reception() {
    let points = site(40, EUROPE, "DE", 0);
    let mut scan = start(&points, 0);
    scan.run_to(secs(3_600));
    assert_eq!(scan.events(EventKind::Lost), []);
    for (number, point) in (0..).zip(&points) {
        let network = scan.shared.with(|scanner| scanner.table().get(address(number))).unwrap();
        let (shown, truth) = (network.reception.unwrap(), point.reception.unwrap());
        assert!((shown - truth).abs() < 0.12, "{shown} for {truth}");
    }
}

#[test]
fn a_strong_network_is_lost_soon_and_a_weak_one_is_unconfirmed_first() {
    let mut points = site(20, EUROPE, "DE", 0);
    for (number, reception, signal) in [(900, 0.95, -60), (901, 0.04, -92)] {
        let frames = vec![beacon(number, Frequency(2437), Tu(100)).signal(signal).bytes()];
        let point = AccessPoint::new(Frequency(2437), Tu(100), frames);
        points.push(AccessPoint {
            on: Micros::ZERO..secs(200),
            reception: Some(reception),
            ..point
        });
    }
    let mut scan = start(&points, 0);
    let state = |scan: &mut Simulation<Log>, seconds, number| {
        scan.run_to(secs(seconds));
        let network = scan.shared.with(|scanner| scanner.table().get(address(number))).unwrap();
        (network.lost, network.unconfirmed)
    };
    assert_eq!(state(&mut scan, 220, 900), (true, false));
    assert_eq!(state(&mut scan, 280, 901), (false, true));
    assert_eq!(state(&mut scan, 3_900, 901), (true, false));
}

#[test]
fn a_frame_from_a_neighbouring_channel_brings_its_own_channel_forward() {
    let (own, neighbour) = (Frequency(2417), Frequency(2412));
    let first_heard_at_home = |leaks: bool| {
        let home = access_point(1, own, Tu(100));
        let leak = AccessPoint::new(
            neighbour,
            Tu(100),
            vec![beacon(0, own, Tu(100)).heard_on(neighbour).bytes()],
        );
        let points = [home].into_iter().chain(leaks.then_some(leak)).collect();
        let mut scan = scan(on_channels(TOWN_CHANNELS), [radio(&air(points, 0.0, 1), 1)]);
        scan.run_to(secs(10));
        let found = scan.events(EventKind::Found);
        seconds_in(found.iter().find(|event| event.network.bssid == address(1)).unwrap().time)
    };
    assert!(first_heard_at_home(true) < first_heard_at_home(false) / 2.0);
}

/// The share that is caught of networks which are each in range for 6 s.
fn caught(moving: bool, radios: u64) -> f64 {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mut points = draw(400, EUROPE, "100:92,204:6,200:2", 0);
    for point in &mut points {
        let arrives = Micros::from_millis(rng.random_range(0..114_000));
        point.on = arrives..arrives + secs(6);
    }
    let mut settings = on_channels(TOWN_CHANNELS);
    settings.planner.moving = moving;
    let air = real_air(&points, 0);
    let mut scan = scan(settings, (0..radios).map(|seed| radio(&air, seed)));
    scan.run_to(secs(120));
    if moving {
        let status = scan.status();
        assert_eq!((status.sweeps, status.unheard, status.lost_networks), (0, None, 0));
        assert_eq!(scan.shared.with(|scanner| scanner.learned()), Learned::default());
    }
    scan.events(EventKind::Found).len() as f64 / points.len() as f64
}

#[test]
fn a_moving_sensor_catches_more_and_more_radios_catch_more_still() {
    let [standing, one, three] = [caught(false, 1), caught(true, 1), caught(true, 3)];
    println!("caught: {standing:.2} as if standing, {one:.2} moving, {three:.2} with three radios");
    assert!(standing + 0.03 < one && one + 0.08 < three);
}

#[test]
fn a_stop_on_a_drive_leaves_the_priors_of_home_alone() {
    let mut points = draw(10, "1", "100", 1);
    points.iter_mut().for_each(|point| point.on.end = secs(30));
    let shop = |number| AccessPoint {
        on: secs(60)..secs(999),
        ..access_point(number, Frequency(5180), Tu(100))
    };
    points.extend((100..110).map(shop));
    let mut scan = scan(on_channels("1,36"), [radio(&air(points, 0.0, 1), 1)]);
    scan.run_to(secs(25));
    let home = scan.shared.with(|scanner| scanner.learned());
    for (moving, until) in [(true, 70), (false, 300)] {
        let mut settings = on_channels("1,36");
        settings.planner.moving = moving;
        scan.shared.reconfigure(settings).unwrap();
        scan.run_to(secs(until));
    }
    assert_eq!((scan.status().networks, scan.status().lost_networks), (10, 10));
    assert_eq!(scan.shared.with(|scanner| scanner.learned()), home);
}

#[test]
fn a_network_that_is_found_on_arrival_and_heard_after_the_stop_is_kept_when_lost() {
    let mut points = draw(6, "1,6", "100", 1);
    points[0].on.end = secs(30);
    let mut settings = Settings { keep_lost: Some(secs(3_600)), ..on_channels("1,6") };
    settings.planner.moving = true;
    let mut scan = scan(settings, [radio(&air(points, 0.0, 1), 1)]);
    scan.run_to(secs(10));
    scan.shared.with(|scanner| scanner.set_moving(false)).unwrap();
    scan.run_to(secs(120));
    assert_eq!((scan.status().lost_networks, scan.events(EventKind::Removed)), (1, vec![]));
}
