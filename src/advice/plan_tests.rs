//! The plan, on made-up floors.

use model::{Band, Network, build};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::block::spectrum;
use crate::evidence::{Evidence, Heard, Place};
use crate::plan::plan_for;
use crate::problem::{self, Candidate, Radio, total_cost};
use crate::search::{self, TOLERANCE};
use crate::tests::{evidence, freq, network};
use crate::{Options, advise, plan};

/// Up to six radios on a floor of 40 by 40 m, with neighbours that load each channel.
fn layout(seed: u64) -> Vec<Radio> {
    let mut rng = Pcg32::seed_from_u64(seed);
    let (channels, width): (&[u8], _) = match seed % 3 {
        0 => (&[1, 6, 11], 20),
        1 => (&[1, 4, 6, 8, 11], 20),
        _ => (&[42, 58, 106, 122, 138, 155], 80),
    };
    let count = 2 + (seed / 3 % 5) as usize;
    let spots: Vec<(f64, f64)> =
        (0..count).map(|_| (rng.random_range(0.0..40.0), rng.random_range(0.0..40.0))).collect();
    let radio = |index: usize| {
        let mut candidate = |&channel| Candidate {
            spectrum: spectrum(freq(channel), width),
            cost: rng.random_range(0.0..1.5_f64).powi(2),
        };
        let candidates = channels.iter().map(&mut candidate).collect();
        let rival = |other: usize| {
            let metres = (spots[index].0 - spots[other].0).hypot(spots[index].1 - spots[other].1);
            (other != index && metres < 35.0).then_some((other, 3.5 - metres / 10.0))
        };
        let current = Some(rng.random_range(0..2));
        Radio { candidates, current, rivals: (0..count).filter_map(rival).collect() }
    };
    (0..count).map(radio).collect()
}

/// The cost and the number of moves of every assignment.
fn exhaustive(radios: &[Radio]) -> Vec<(f64, usize)> {
    let choices = radios[0].candidates.len();
    let outcome = |number: usize| {
        let digit = |place| number / choices.pow(place) % choices;
        let assignment: Vec<_> = (0..radios.len() as u32).map(digit).collect();
        (total_cost(radios, &assignment), problem::moves(radios, &assignment))
    };
    (0..choices.pow(radios.len() as u32)).map(outcome).collect()
}

#[test]
fn the_plan_is_within_5_percent_of_an_exhaustive_search_and_moves_as_few() {
    const LAYOUTS: u64 = 150;
    let mut worst = 1.0_f64;
    for seed in 0..LAYOUTS {
        let radios = layout(seed);
        let (assignment, all) = (search::assign(&radios), exhaustive(&radios));
        let (cost, moves) =
            (total_cost(&radios, &assignment), problem::moves(&radios, &assignment));
        let least = all.iter().map(|&(cost, _)| cost).fold(f64::MAX, f64::min);
        assert!(cost <= 1.05 * least, "seed {seed}: {cost} against {least}");
        worst = worst.max(cost / least);
        let close = all.iter().filter(|&&(cost, _)| cost <= TOLERANCE * least);
        let fewest = close.map(|&(_, moves)| moves).min().unwrap();
        assert_eq!(moves, fewest, "seed {seed}");
    }
    println!("at worst {worst:.3} times the least cost");
}

/// Access points in a row, with a sensor beside each that hears it and the next on either side.
fn corridor<'a>(networks: &'a [Network], channels: &[u8]) -> Evidence<'a> {
    let place = |here: usize| {
        let heard = networks.iter().enumerate().filter_map(|(there, network)| {
            let signal_dbm = Some(*[-35.0, -62.0].get(here.abs_diff(there))?);
            Some(Heard { network, signal_dbm })
        });
        Place { heard: heard.collect(), ..evidence(channels, &[]).whole }
    };
    Evidence {
        places: (0..networks.len()).map(place).collect(),
        own: networks.iter().map(|network| network.bssid).collect(),
        country: Some("DE".into()),
        ..evidence(channels, networks)
    }
}

#[test]
fn a_row_on_one_channel_is_mended_by_moving_every_other_access_point() {
    let networks: Vec<_> = (0..7).map(|number| network(number, 1, -35)).collect();
    let plan = plan(&corridor(&networks, &[1, 6, 11]), &Options::default());
    let moved: Vec<_> = plan.radios.iter().map(|radio| radio.channel != Some(1)).collect();
    assert_eq!(moved, [false, true, false, true, false, true, false]);
    assert_eq!((plan.changes, plan.cost_before, plan.cost), (3, 12.0, 0.0));
    assert_eq!(plan.notes, [""; 0]);
}

#[test]
fn a_plan_that_was_followed_asks_for_no_further_change() {
    let mut networks: Vec<_> = (0..8).map(|number| network(number, 1, -50)).collect();
    let planned = |networks: &[Network]| {
        let own = networks.iter().map(|network| network.bssid).collect();
        plan(&Evidence { own, ..evidence(&[1, 6, 11], networks) }, &Options::default())
    };
    let first = planned(&networks);
    assert_eq!(first.changes, 5);
    assert!(first.notes.concat().contains("no sensor or capture of their own"));
    for (number, radio) in (0..).zip(&first.radios) {
        networks[number as usize] = network(number, radio.channel.unwrap(), -50);
    }
    let second = planned(&networks);
    assert_eq!((second.changes, second.cost), (0, first.cost));
}

#[test]
fn the_plan_avoids_low_power_and_radar_and_can_narrow_the_channels() {
    let wide = |number| {
        build!(Network {
            width_mhz: Some(80),
            center_mhz: Some(freq(58)),
            ..network(number, 52, -35)
        })
    };
    let networks = [wide(0), wide(1)];
    let evidence = corridor(&networks, &[36, 40, 44, 48, 52, 56, 60, 64, 149, 153, 157, 161]);
    let centers = |no_dfs, width| {
        let plan =
            plan_for(&evidence, &Options { no_dfs, ..Options::default() }, &[Band::Ghz5], width);
        let mut centers: Vec<_> = plan.radios.iter().map(|radio| radio.center_mhz.0).collect();
        centers.sort_unstable();
        (centers, plan.changes)
    };
    assert_eq!(centers(false, None), (vec![5210, 5290], 1));
    assert_eq!(centers(true, Some(40)), (vec![5190, 5230], 2));
}

#[test]
fn one_access_point_of_a_site_is_ranked_where_it_stands() {
    let networks = [network(0, 1, -35), network(1, 6, -35), network(2, 11, -35)];
    let options =
        Options { own: vec![networks[0].bssid.to_string().parse().unwrap()], ..Options::default() };
    let choices = advise(&corridor(&networks, &[1, 6, 11]), &options, false).choices;
    let costs: Vec<_> =
        choices.iter().map(|choice| (choice.channel.unwrap(), choice.cost)).collect();
    assert_eq!(costs, [(1, 0.0), (11, 0.0), (6, 1.0)]);
}
