//! Towns like those of `benches/race.sh`: 24 strong networks, no loss, and a switch of 30 µs.

use model::{Micros, Moment};
use radio::emulated::WideReception;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use schedule::live::{self, RegionWeights};
use schedule::{Scenario, WeightedList};

use crate::air::Network;
use crate::bench::{Bench, spread};
use crate::scanners::{Found, HOPPERS, Scan, hop, settings};

const CHANNELS: &str = "1-13:2,36-140:1,149-165:1,1:28,6:28,11:28,36:18,40:6,44:10,48:6,52:4,100:4,\
                        149:10,153:4,157:6,161:4";
const INTERVALS: &str = "100:90,102:4,200:3,300:2,1000:1";
const NETWORKS: usize = 24;
const SWITCH: Micros = Micros(30);
const LENGTH: Micros = Micros::from_secs(50);

/// One item for each network, in proportion to the weights and in random order.
fn draw<T: Copy + Ord>(list: &WeightedList<T>, rng: &mut Pcg64Mcg) -> Vec<T> {
    let (mut items, mut edge) = (Vec::new(), rng.random::<f64>());
    for (item, share) in live::shares(list) {
        edge += share * NETWORKS as f64;
        items.resize((edge as usize).min(NETWORKS), item);
    }
    items.shuffle(rng);
    items
}

pub fn run(bench: &Bench) -> anyhow::Result<()> {
    let town = Scenario::new(CHANNELS.parse()?, INTERVALS.parse()?);
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mean = |found: Found| {
        let total: Micros = found.iter().map(|at| at.map_or(LENGTH, |at| Micros(at.0))).sum();
        total.as_secs_f64() / found.len() as f64
    };
    let mut rows = [const { Vec::new() }; 4];
    for _ in 0..bench.trials * 10 {
        let drawn = draw(&town.channels, &mut rng).into_iter().zip(draw(&town.intervals, &mut rng));
        let networks = Vec::from_iter(drawn.map(|(freq, interval)| {
            let Micros(period) = interval.into();
            let times = (rng.random_range(0..period)..LENGTH.0).step_by(period as usize);
            let beacons = times.map(Moment).collect();
            Network { freq, interval, signal_dbm: -30, country: None, reception: 1.0, beacons }
        }));
        let built_in = settings(&RegionWeights::default());
        let (channels, intervals) = (Some(town.channels.clone()), Some(town.intervals.clone()));
        let told = live::Settings { channels, intervals, ..built_in.clone() };
        for (row, planner) in rows.iter_mut().zip([built_in, told]) {
            let mut scan = Scan::new(&networks, planner, SWITCH, Some(WideReception::PRIMARY))?;
            let mut steps = (1..=10).map(|step| scan.found_by(LENGTH * step / 10));
            let found = steps.find(|found| found.iter().all(Option::is_some));
            row.push(mean(found.unwrap_or_else(|| scan.found_by(LENGTH))));
        }
        for (row, (_, dwell_ms)) in rows[2..].iter_mut().zip([HOPPERS[0], HOPPERS[2]]) {
            row.push(mean(hop(&networks, dwell_ms, SWITCH, LENGTH, &mut rng)));
        }
    }
    println!(
        "| Scanner | Mean time to a network in a town, s | Mean of all towns |\n|---|---|--:|"
    );
    let names =
        ["beaconwatch", "told the towns' weights", "the kernel's dwell", "airodump-ng's dwell"];
    for (name, row) in names.into_iter().zip(rows) {
        let mean = row.iter().sum::<f64>() / row.len() as f64;
        println!("| {name} | {} | {mean:.2} |", spread(row, 2));
    }
    println!("| the lower bound for those weights | | {:.2} |", live::lower_bound(&town) / 1e6);
    Ok(())
}
