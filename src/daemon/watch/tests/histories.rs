//! Whatever happened before, the warnings come to be those of the present state.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

const ROUNDS: u64 = 3;
/// A round is a time of turmoil, and then a time in which nothing changes.
const TURMOIL: u64 = 60;
const ROUND: u64 = TURMOIL + 120;
const SPELL: u64 = 5;

/// What one BSSID does for a while.
#[derive(Clone, Copy, Debug)]
struct Spell {
    /// `None` while it is off.
    name: Option<&'static str>,
    is_open: bool,
    generation: u8,
}

/// BSSIDs 0 and 1 may be ours, and 2 and 3 never are.
fn draw_spell(number: u32, rng: &mut Pcg64Mcg) -> Spell {
    let ours = [Some("Office"), Some("Office"), Some("Office"), None];
    let theirs = [Some("Office"), Some("0ffice"), Some("Office 5G"), Some("Shop"), None];
    let name = *if number < 2 { &ours[..] } else { &theirs }.choose(rng).unwrap();
    Spell { name, is_open: rng.random_bool(0.3), generation: *[4, 4, 6, 7].choose(rng).unwrap() }
}

fn on_air(number: u32, spell: Spell, on: Range<u64>) -> Option<AccessPoint> {
    let freq = [ONE, SIX, ELEVEN][number as usize % 3];
    let security = if spell.is_open { Security::Open } else { Security::Wpa3 };
    let beacon = beacon(number, freq, Tu(100)).name(spell.name?).security(&[security]);
    Some(sending(beacon.generation(spell.generation), freq, on))
}

/// An inventory in which the first `own` BSSIDs are ours.
fn config(own: u32) -> String {
    match own {
        0 => String::new(),
        1 => OFFICE.to_owned(),
        _ => OFFICE.replace(":00']", ":00', '02:00:00:00:00:01']"),
    }
}

/// The warnings that this state deserves, worked out without the product's rules.
fn deserved(spells: &[Spell], own: u32) -> BTreeSet<(Warning, Bssid)> {
    let of_one = |(number, spell): (u32, &Spell)| {
        let kinds = match (number < own, spell.name) {
            (true, None) => vec![Some(Warning::NetworkDown)],
            (true, Some(_)) => vec![
                spell.is_open.then_some(Warning::SecurityDowngrade),
                (spell.generation != 4).then_some(Warning::FingerprintChanged),
            ],
            (false, None | Some("Shop")) => vec![],
            (false, Some("Office")) => vec![Some(Warning::UnexpectedBssid)],
            (false, Some(_)) => vec![Some(Warning::LookAlikeName)],
        };
        kinds.into_iter().flatten().map(move |warning| (warning, address(number)))
    };
    (0..).zip(spells).flat_map(of_one).filter(|_| own > 0).collect()
}

/// The air of all rounds, and the last state of each. Floods overfill the table and the lists.
fn draw_air(rng: &mut Pcg64Mcg) -> (Vec<AccessPoint>, Vec<Vec<Spell>>) {
    let (mut points, mut last_states) = (Vec::new(), Vec::new());
    for start in (0..ROUNDS).map(|round| round * ROUND) {
        for from in (start..start + TURMOIL).step_by(SPELL as usize) {
            for number in 0..4 {
                points.extend(on_air(number, draw_spell(number, rng), from..from + SPELL));
            }
        }
        let last: Vec<_> = (0..4).map(|number| draw_spell(number, rng)).collect();
        for (number, &spell) in (0..).zip(&last) {
            points.extend(on_air(number, spell, start + TURMOIL..start + ROUND));
        }
        last_states.push(last);
        let name = ["Office", "0ffice", "crowd"].choose(rng).copied();
        let flood = Spell { name, is_open: true, generation: 4 };
        let from = start + rng.random_range(0..TURMOIL - 10);
        points.extend((100..300).filter_map(|number| on_air(number, flood, from..from + 10)));
    }
    (points, last_states)
}

fn run(seed: u64) {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let (points, last_states) = draw_air(&mut rng);
    let mut site = Site::small(points);
    site.air.has_checksums = rng.random();
    site.settings.max_networks = *[16, 160, 10_000].choose(&mut rng).unwrap();
    let mut own = 2;
    let mut sensor = site.start(&config(own));
    sensor.period = secs(1);
    for (start, last) in (0..).step_by(ROUND as usize).zip(last_states) {
        for second in start + 1..start + TURMOIL {
            sensor.run_to(second);
            if rng.random_bool(0.05) {
                sensor.restart(rng.random_range(0..5));
            } else if rng.random_bool(0.15) {
                own = *[0, 1, 2, 2, 2].choose(&mut rng).unwrap();
                sensor.reload(&config(own));
            }
        }
        sensor.run_to(start + ROUND - 1);
        // A silent network that was evicted before it became ours is `unheard`, and not down.
        let mut expected = deserved(&last, own);
        for unheard in
            sensor.status().own_networks.iter().filter(|own| own.state == OwnState::Unheard)
        {
            assert!(expected.remove(&(Warning::NetworkDown, unheard.bssid)), "seed {seed}");
        }
        let wrong = Vec::from_iter(sensor.active().symmetric_difference(&expected).copied());
        let record =
            |&(_, bssid): &_| sensor.scan.shared.with(|scanner| scanner.table().get(bssid));
        assert_eq!(
            wrong,
            [],
            "seed {seed}, second {}: {:?}",
            start + ROUND,
            wrong.first().map(record)
        );
    }

    let mut begun = BTreeSet::new();
    for event in &sensor.warnings {
        let key = (event.warning.unwrap(), event.network.bssid);
        let alternates =
            if event.kind == EventKind::Warning { begun.insert(key) } else { begun.remove(&key) };
        assert!(alternates, "seed {seed}: {event:#?}");
    }
    assert_eq!(begun, sensor.active(), "seed {seed}");
}

/// `HISTORIES=1000` tries more of them.
#[test]
fn after_restarts_reloads_and_floods_the_warnings_are_those_of_the_present_state() {
    (0..std::env::var("HISTORIES").map_or(12, |count| count.parse().unwrap())).for_each(run);
}
