//! How often "probably N to M more" holds the truth, and how wide it is.

use std::collections::BTreeMap;

use model::Micros;
use radio::emulated::WideReception;

use crate::air::populate;
use crate::bench::{Bench, spread};
use crate::scanners::{Scan, settings};

const SECONDS: [u64; 4] = [2, 5, 15, 40];

struct Outcome {
    source: usize,
    truth: u32,
    low: u32,
    high: u32,
    networks: usize,
}

/// The truth is the unheard networks of which at least one beacon in a hundred can be heard.
pub fn run(bench: &Bench) -> anyhow::Result<()> {
    let mut well_heard = bench.records.clone();
    well_heard.retain(|record| record.reception() >= 0.2);
    let cases = [
        ("as recorded", &bench.records, None),
        ("no weak ones", &well_heard, None),
        ("as recorded, wide radio", &bench.records, Some(WideReception::BLOCK)),
    ];
    println!(
        "| Networks | After | Holds | Too high | In the worst source | Width, % of the site |\n|---|---|--:|--:|--:|---|"
    );
    for (name, records, wide) in cases {
        let mut outcomes = BTreeMap::<_, Vec<_>>::new();
        for (source, survey, site, mut rng) in bench.trials() {
            let networks = populate(site, records, Micros::from_secs(41), &mut rng);
            let mut scan =
                Scan::new(&networks, settings(&survey.weights), bench.switches[0], wide)?;
            for seconds in SECONDS {
                let found = scan.found_by(Micros::from_secs(seconds));
                let unheard = networks.iter().zip(found).filter(|(_, found)| found.is_none());
                let truth = unheard.filter(|(network, _)| network.reception >= 0.01).count() as u32;
                let (low, high) =
                    scan.status().unheard.map_or((0, 0), |told| (told.low, told.high));
                let outcome = Outcome { source, truth, low, high, networks: networks.len() };
                outcomes.entry(seconds).or_default().push(outcome);
            }
        }
        for (seconds, all) in outcomes {
            let percent = |some: &[Outcome], test: fn(&Outcome) -> bool| {
                100 * some.iter().filter(|outcome| test(outcome)).count() / some.len()
            };
            let holds =
                |some: &[Outcome]| percent(some, |one| (one.low..=one.high).contains(&one.truth));
            let worst = all.chunk_by(|a, b| a.source == b.source).map(holds).min().unwrap_or(0);
            let too_high = percent(&all, |one| one.truth < one.low);
            let widths =
                all.iter().map(|one| 100.0 * f64::from(one.high - one.low) / one.networks as f64);
            let width = spread(widths.collect(), 0);
            println!(
                "| {name} | {seconds} s | {}% | {too_high}% | {worst}% | {width} |",
                holds(&all)
            );
        }
    }
    Ok(())
}
