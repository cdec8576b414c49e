//! Ten minutes at a site, in the middle of which every fifth network is switched off.

use model::{EventKind, Micros, Moment};
use radio::emulated::WideReception;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::air::populate;
use crate::bench::{Bench, spread};
use crate::scanners::{Scan, settings};

const LENGTH: Micros = Micros::from_secs(600);
const LEAVING: Moment = Moment(LENGTH.0 / 2);

#[derive(Default)]
struct Tally {
    first_sweeps: Vec<f64>,
    false_losses: usize,
    network_hours: f64,
    /// For each network with a reception of 80% or more, the seconds until it was called lost.
    waits: Vec<f64>,
}

pub fn run(bench: &Bench) -> anyhow::Result<()> {
    println!(
        "| Switch | Radio | First sweep, s | False losses | Seconds until a strong network is lost |\n|---|---|---|---|---|"
    );
    for &switch in &bench.switches {
        for (name, wide) in [("narrow", None), ("wide", Some(WideReception::BLOCK))] {
            let Tally { first_sweeps, false_losses, network_hours, waits } =
                measure(bench, switch, wide)?;
            let (sweeps, waits) = (spread(first_sweeps, 0), spread(waits, 0));
            println!(
                "| {switch} | {name} | {sweeps} | {false_losses} in {network_hours:.0} network-hours | {waits} |"
            );
        }
    }
    Ok(())
}

fn measure(bench: &Bench, switch: Micros, wide: Option<WideReception>) -> anyhow::Result<Tally> {
    let (mut tally, mut rng) = (Tally::default(), Pcg64Mcg::seed_from_u64(0));
    for source in &bench.sources {
        let typical = source.sites.iter().min_by_key(|site| site.radios.len().abs_diff(30));
        let mut networks = Vec::from_iter(
            typical.into_iter().flat_map(|site| populate(site, &bench.records, LENGTH, &mut rng)),
        );
        networks
            .iter_mut()
            .step_by(5)
            .for_each(|network| network.beacons.retain(|&at| at < LEAVING));
        let mut scan = Scan::new(&networks, settings(&source.weights), switch, wide)?;
        let first_sweep = (1..60).find_map(|step| {
            scan.simulation.run_to(LENGTH * step / 60);
            scan.status().last_sweep
        });
        tally
            .first_sweeps
            .push(first_sweep.map_or(LENGTH, |sweep| sweep.duration_us).as_secs_f64());
        scan.simulation.run_to(LENGTH);
        let losses = scan.events(EventKind::Lost);
        for (index, network) in networks.iter().enumerate() {
            let until = if index % 5 == 0 { LEAVING } else { Moment(LENGTH.0) };
            let lost = || losses.iter().filter(|(lost, _)| *lost == index).map(|&(_, at)| at);
            tally.false_losses += lost().filter(|&at| at < until).count();
            tally.network_hours += Micros(until.0).as_secs_f64() / 3600.0;
            if until == LEAVING && network.reception >= 0.8 {
                let told = lost().find(|&at| at >= LEAVING).unwrap_or(Moment(LENGTH.0));
                tally.waits.push((told - LEAVING).as_secs_f64());
            }
        }
    }
    Ok(tally)
}
