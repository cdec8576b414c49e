//! Every sweep hears every channel, interval and phase, and ends in time.

use rand::seq::IndexedRandom;

use super::*;
use crate::live::{Discovery, lower_bound, select, simulate};

const SETS: [&str; 8] = [
    "100",
    "100,102",
    "100,200,300,1000",
    "100:90,102:4,200:3,300:2,1000:1",
    "100,200,400",
    "96,99,250",
    "20,50:9",
    "1,2,3,5",
];

/// Those that take any set of intervals, and no solver.
const STRATEGIES: [Strategy; 8] = [
    Strategy::Auto,
    Strategy::Adaptive,
    Strategy::GreedyDtrSwt,
    Strategy::ChanTrain,
    Strategy::GreedyDtr,
    Strategy::GreedyRnd,
    Strategy::GreedyRndSwt,
    Strategy::Psv,
];

/// As often under a millisecond as over a tenth of a second, and now and then at either end.
fn any_switch(rng: &mut Pcg64Mcg) -> Micros {
    let most = *[0, 1_000, 10_000, 100_000, 600_000].choose(rng).unwrap();
    Micros(rng.random_range(0..=most + most / 10).min(most))
}

fn any_radio(rng: &mut Pcg64Mcg, channels: &[Frequency]) -> Radio {
    let switch = any_switch(rng);
    let jitter = Micros(rng.random_range(0..=switch.0 / 4 + 200));
    let band_change = Micros(rng.random_range(0..=switch.0 / 2));
    Radio { jitter, band_change, ..Radio::steady(channels, switch) }
}

/// Checks the first sweep and two more, on radios that have the same channels.
fn check_sweeps(settings: Settings, radios: Vec<Radio>, seed: u64) {
    let intervals: Vec<_> = settings.intervals.as_ref().unwrap().items().collect();
    let channels = radios[0].channels.clone();
    let slowest =
        radios.iter().map(|radio| radio.switch + radio.band_change + radio.jitter).max().unwrap();
    // PSV gives each channel one turn, and leaves on a whole TU.
    let turn = slowest + settings.guard + (*intervals.last().unwrap()).into() + Micros::TU;
    let psv = turn * channels.len().div_ceil(radios.len()) as u64;
    let keeps_watch = matches!(settings.strategy, Strategy::Auto | Strategy::Adaptive);
    let later = if keeps_watch { 10 } else { 3 };

    let mut rig = Rig::new(settings, radios, seed);
    for rounds in [3, later, later] {
        let sweep = rig.sweep(psv * rounds);
        assert_eq!((&sweep.channels, &sweep.intervals), (&channels, &intervals), "{}", rig.case);
    }
}

#[test]
fn with_any_switch_time_strategy_and_set() {
    for seed in 0..30 * 64 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let (strategy, set) = (STRATEGIES[seed as usize % 8], SETS[seed as usize / 8 % 8]);
        let guard = Micros(*[0, 500, 3_072, 3_072].choose(&mut rng).unwrap());
        let channels = channels(rng.random_range(1..=20));
        let radio = any_radio(&mut rng, &channels);
        check_sweeps(Settings { guard, seed, ..settings(strategy, set) }, vec![radio], seed);
    }
}

#[test]
fn on_a_list_of_any_length() {
    for count in 1..=channels(usize::MAX).len() {
        for (turn, strategy) in STRATEGIES[1..4].iter().enumerate() {
            let seed = (3 * count + turn) as u64;
            let radio = any_radio(&mut Pcg64Mcg::seed_from_u64(seed), &channels(count));
            check_sweeps(settings(*strategy, SETS[(count + turn) % 3]), vec![radio], seed);
        }
    }
}

#[test]
fn on_several_radios_of_unlike_speed() {
    for seed in 0..8 * 64 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let (strategy, set) = (STRATEGIES[seed as usize % 8], SETS[seed as usize / 8 % 8]);
        let channels = channels(rng.random_range(1..=20));
        let radios = (0..rng.random_range(2..=4)).map(|_| any_radio(&mut rng, &channels)).collect();
        check_sweeps(settings(strategy, set), radios, seed);
    }
}

#[test]
fn with_the_strategies_for_special_sets() {
    for seed in 0..30 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        for (strategy, set) in [
            (Strategy::OptB2, "100,300"),
            (Strategy::Opt, "100,200,400"),
            (Strategy::Swopt, "100,200,400"),
            (Strategy::Genopt, "100,200"),
        ] {
            check_sweeps(settings(strategy, set), vec![any_radio(&mut rng, &channels(3))], seed);
        }
    }
}

#[test]
fn though_a_third_of_all_switches_fail() {
    for seed in 0..2 * 64 {
        let (strategy, set) = (STRATEGIES[seed as usize % 8], SETS[seed as usize / 8 % 8]);
        let radio = Radio { failures: 1.0 / 3.0, ..Radio::steady(&channels(16), millis(5)) };
        let mut rig = Rig::new(settings(strategy, set), vec![radio], seed);
        for _ in 0..2 {
            assert_eq!(rig.sweep(secs(200)).channels, channels(16), "{}", rig.case);
        }
    }
}

#[test]
fn though_the_weights_all_but_rule_a_channel_out() {
    let lopsided = Some("1:1000000,6:0.000001,11:1".parse().unwrap());
    let settings = Settings { channels: lopsided, ..settings(Strategy::Auto, "100:1000000,1000") };
    check_sweeps(settings, vec![Radio::steady(&[2412, 2437, 2462].map(Frequency), millis(5))], 0);
}

#[test]
fn auto_is_never_worse_than_a_strategy_nor_better_than_the_bound() {
    for seed in 0..64 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let weighed = |freq| (freq, Some(rng.random_range(1.0..=1.0 + (seed % 2 * 9) as f64)));
        let list = ChannelList::new(channels(2 + seed as usize % 7).into_iter().map(weighed));
        let ideal = Scenario::new(list.unwrap(), SETS[seed as usize / 8].parse().unwrap());
        let scenario = Scenario { switch: any_switch(&mut rng), ..ideal };
        let mean = |strategy| {
            let simulated = match strategy {
                Strategy::Auto => select::for_plan(&scenario, seed, None, |time| time, || None),
                _ => simulate(&scenario, strategy, None, seed, None),
            };
            let dwells = simulated.unwrap().dwells;
            let discovery = Discovery::of(&scenario, &dwells);
            assert_eq!(discovery.missed, 0.0, "seed {seed}, {strategy}");
            discovery.mean
        };
        let auto = mean(Strategy::Auto) * (1.0 - 1e-9);
        assert!(auto >= lower_bound(&scenario) * (1.0 - 1e-6), "seed {seed}");
        for strategy in &STRATEGIES[1..] {
            assert!(auto <= mean(*strategy), "seed {seed}, {strategy}");
        }
    }
}

#[test]
fn adaptive_comes_close_to_the_bound_in_a_town() {
    let weighed = |freq| (freq, Some(usual_channel_weight(freq)));
    for count in [38, 96] {
        let list = ChannelList::new(channels(count).into_iter().map(weighed)).unwrap();
        let town = Scenario::new(list, SETS[3].parse().unwrap());
        for switch in (1..=6).map(millis) {
            let town = Scenario { switch, guard: Micros::TU * 3, ..town.clone() };
            let dwells = simulate(&town, Strategy::Adaptive, None, 0, None).unwrap().dwells;
            let ratio = Discovery::of(&town, &dwells).mean / lower_bound(&town);
            assert!(ratio < 1.025, "{ratio} on {count} channels at a switch of {switch}");
        }
    }
}
