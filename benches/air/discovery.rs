//! How much sooner than the kernel's dwell each scanner has half, 80% and 90% of a site.

use std::array::from_fn;
use std::collections::BTreeMap;

use model::{Micros, Moment};
use radio::emulated::WideReception;
use schedule::live::{self, RegionWeights};

use crate::air::{Network, populate};
use crate::bench::{Bench, geometric_mean, spread};
use crate::scanners::{Found, HOPPERS, Scan, hop, knowing_the_site, settings};

/// A network that is not heard in this time counts as found at its end.
const LENGTH: Micros = Micros::from_secs(60);

#[derive(Clone, Copy)]
pub enum Contender {
    /// With nothing stored, on a radio with this reception at 80 MHz.
    FirstStart(Option<WideReception>),
    /// After an earlier run of one minute at the same site.
    Restart(Option<WideReception>),
    KnowingTheSite {
        is_wide: bool,
    },
    Hopper {
        dwell_ms: u64,
    },
}

pub const NARROW: [(&str, Contender); 3] = [
    ("first start", Contender::FirstStart(None)),
    ("Kismet's dwell", Contender::Hopper { dwell_ms: HOPPERS[1].1 }),
    ("airodump-ng's dwell", Contender::Hopper { dwell_ms: HOPPERS[2].1 }),
];
pub const WIDE: [(&str, Contender); 3] = [
    ("hears the block", Contender::FirstStart(Some(WideReception::BLOCK))),
    ("hears half of the rest", Contender::FirstStart(Some(WideReception::LOSSY))),
    ("hears only the primary", Contender::FirstStart(Some(WideReception::PRIMARY))),
];
pub const RESTART: [(&str, Contender); 4] = [
    ("restart, narrow", Contender::Restart(None)),
    ("restart, wide", Contender::Restart(Some(WideReception::BLOCK))),
    ("knows the site, narrow", Contender::KnowingTheSite { is_wide: false }),
    ("knows the site, wide", Contender::KnowingTheSite { is_wide: true }),
];

/// The seconds to half, 80% and 90% of the networks that can be heard, and the mean.
fn figures(networks: &[Network], found: &Found) -> [f64; 4] {
    let audible = networks.iter().zip(found).filter(|(network, _)| !network.beacons.is_empty());
    let seconds =
        |at: &Option<Moment>| at.map_or(LENGTH, |at| Micros(at.0).min(LENGTH)).as_secs_f64();
    let mut times: Vec<_> = audible.map(|(_, at)| seconds(at)).collect();
    times.sort_by(f64::total_cmp);
    let until = |share: f64| times[(share * times.len() as f64).ceil() as usize - 1];
    [until(0.5), until(0.8), until(0.9), times.iter().sum::<f64>() / times.len() as f64]
}

fn restart(
    [before, now]: &[Vec<Network>; 2],
    weights: &RegionWeights,
    switch: Micros,
    wide: Option<WideReception>,
) -> anyhow::Result<Found> {
    let mut earlier = Scan::new(before, settings(weights), switch, wide)?;
    earlier.simulation.run_to(LENGTH);
    let (learned, known) = (earlier.simulation.shared)
        .with(|scanner| (Some(scanner.learned()), scanner.table().networks().collect::<Vec<_>>()));
    let mut scan = Scan::new(now, live::Settings { learned, ..settings(weights) }, switch, wide)?;
    scan.simulation.shared.with(|scanner| scanner.restore(&known));
    Ok(scan.found_by(LENGTH))
}

pub fn run(bench: &Bench, contenders: &[(&str, Contender)]) -> anyhow::Result<()> {
    // By switch time and contender, for each source, its seconds and the kernel's in each trial.
    let mut results = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for (number, source, site, mut rng) in bench.trials() {
        let all = populate(site, &bench.records, LENGTH * 2, &mut rng);
        let minutes = [LENGTH, Micros::ZERO].map(|start| Moment(start.0)).map(|start| {
            all.iter().map(|network| network.during(start..start + LENGTH)).collect::<Vec<_>>()
        });
        let networks = &minutes[1];
        for &switch in &bench.switches {
            let hopper = |dwell_ms| hop(networks, dwell_ms, switch, LENGTH, &mut rng.clone());
            let kernel = figures(networks, &hopper(HOPPERS[0].1));
            for (row, &(_, contender)) in contenders.iter().enumerate() {
                let found = match contender {
                    Contender::FirstStart(wide) => {
                        Scan::new(networks, settings(&source.weights), switch, wide)?
                            .found_by(LENGTH)
                    }
                    Contender::Restart(wide) => restart(&minutes, &source.weights, switch, wide)?,
                    Contender::KnowingTheSite { is_wide } => {
                        knowing_the_site(networks, is_wide, switch, LENGTH)
                    }
                    Contender::Hopper { dwell_ms } => hopper(dwell_ms),
                };
                let trials = results.entry((switch, row)).or_default().entry(number).or_default();
                trials.push((figures(networks, &found), kernel));
            }
        }
    }
    println!(
        "| Switch | Scanner | Half | 80% | 90% | Mean | Seconds to half, 80% |\n|---|---|---|---|---|---|---|"
    );
    for ((switch, row), sources) in results {
        let by_source = |figure: &dyn Fn(&([f64; 4], [f64; 4])) -> f64| -> Vec<f64> {
            sources.values().map(|trials| geometric_mean(trials.iter().map(figure))).collect()
        };
        let leads: [_; 4] =
            from_fn(|column| spread(by_source(&|(own, kernel)| kernel[column] / own[column]), 1));
        let seconds =
            [0, 1].map(|column| geometric_mean(by_source(&|(own, _)| own[column]).into_iter()));
        let name = contenders[row].0;
        println!(
            "| {switch} | {name} | {} | {:.2}, {:.1} |",
            leads.join(" | "),
            seconds[0],
            seconds[1]
        );
    }
    Ok(())
}
