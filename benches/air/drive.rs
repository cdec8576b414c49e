//! A drive past 300 networks, each of which is in range for 6 s.

use model::{Micros, Moment};
use radio::emulated::WideReception;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use schedule::live;

use crate::air::{Network, populate};
use crate::bench::{Bench, spread};
use crate::data::Source;
use crate::scanners::{Found, HOPPERS, Scan, hop, settings};

const LENGTH: Micros = Micros::from_secs(240);
const IN_RANGE: Micros = Micros::from_secs(6);

fn street(bench: &Bench, source: &Source, rng: &mut Pcg64Mcg) -> Vec<Network> {
    let (mut networks, mut sites) = (Vec::new(), source.sites.iter().cycle());
    while let Some(site) = sites.next().filter(|_| networks.len() < 300) {
        networks.extend(populate(site, &bench.records, LENGTH, rng));
    }
    for network in &mut networks {
        let arrives = Moment(rng.random_range(0..(LENGTH - IN_RANGE).0));
        network.beacons.retain(|at| (arrives..arrives + IN_RANGE).contains(at));
    }
    networks.retain(|network| !network.beacons.is_empty());
    networks
}

pub fn run(bench: &Bench) -> anyhow::Result<()> {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let streets: Vec<_> =
        bench.sources.iter().map(|source| (source, street(bench, source, &mut rng))).collect();
    let percent = |found: Found| 100.0 * found.iter().flatten().count() as f64 / found.len() as f64;
    println!(
        "| Switch | Narrow radio | Wide radio | The kernel's dwell | Kismet's |\n|---|---|---|---|---|"
    );
    for &switch in &bench.switches {
        let mut columns = [const { Vec::new() }; 4];
        for (source, networks) in &streets {
            for (column, wide) in columns.iter_mut().zip([None, Some(WideReception::BLOCK)]) {
                let moving = live::Settings { moving: true, ..settings(&source.weights) };
                column.push(percent(Scan::new(networks, moving, switch, wide)?.found_by(LENGTH)));
            }
            for (column, (_, dwell_ms)) in columns[2..].iter_mut().zip(HOPPERS) {
                column.push(percent(hop(networks, dwell_ms, switch, LENGTH, &mut rng)));
            }
        }
        println!("| {switch} | {} |", columns.map(|column| spread(column, 0)).join(" | "));
    }
    Ok(())
}
