//! What the air can ask of the planner, and how little a forger gains by it.

use super::*;
use crate::live::{ChannelStats, Priority};

/// A channel that the built-in prior thinks little of.
const QUIET: Frequency = Frequency(5600);

/// A table with this many networks on one channel, all with one interval and all due for a revisit.
struct Flood(Frequency, usize);

impl KnownNetworks for Flood {
    fn stats(&self, freq: Frequency) -> ChannelStats {
        let flooded = ChannelStats {
            networks: self.1,
            revisit_at: [Some(START), None, None, None],
            ..ChannelStats::default()
        };
        if freq == self.0 { flooded } else { ChannelStats::default() }
    }

    fn count_with(&self, interval: Tu) -> usize {
        if interval == Tu(1000) { self.1 } else { 0 }
    }

    fn restored(&self) -> usize {
        0
    }

    fn revisit_end(&self, _: Frequency, _: Priority, start: Moment) -> Option<Moment> {
        Some(start + secs(1))
    }
}

#[test]
fn an_adopted_interval_joins_the_next_sweep() {
    let mut rig = usual_rig(3);
    rig.run_for(secs(1));
    assert!(rig.planner.adopt(Tu(96), rig.now()) && rig.planner.covers(Tu(96)));
    assert!(!rig.sweep(secs(10)).intervals.contains(&Tu(96)));
    assert!(rig.sweep(secs(32)).intervals.contains(&Tu(96)));
}

#[test]
fn a_flood_of_intervals_moves_no_bound() {
    for strategy in [Strategy::Adaptive, Strategy::GreedyDtrSwt] {
        let settings = Settings { strategy, ..Settings::default() };
        let mut rig = Rig::new(settings, vec![Radio::steady(&channels(13), millis(5))], 0);
        let offers = [0].into_iter().chain((1..=u16::MAX).rev());
        let adopted: Vec<_> = offers.filter(|&tu| rig.planner.adopt(Tu(tu), START)).collect();
        assert_eq!(adopted, [999, 998, 997, 996]);

        let psv = (millis(5) + Micros::TU * 1003) * 13;
        rig.sweep(psv * 3);
        let rounds = if strategy == Strategy::Adaptive { 10 } else { 3 };
        assert_eq!(rig.sweep(psv * rounds).intervals.len(), 10);
    }
}

#[test]
fn a_flood_of_networks_leaves_every_channel_in_the_sweep() {
    let mut rig = usual_rig(38);
    let before = rig.planner.report(START, &()).channels;
    rig.known = Box::new(Flood(QUIET, 10_000));
    for rounds in [3, 10, 10] {
        assert_eq!(rig.sweep(secs(39) * rounds).channels, channels(38));
    }
    for (was, is) in before.iter().zip(rig.planner.report(rig.now(), &*rig.known).channels) {
        let least = if is.freq == QUIET { 0.75 } else { 0.199 * was.weight };
        assert!(is.weight > least, "{was:?} became {is:?}");
    }
}

#[test]
fn what_was_learned_leads_the_next_run() {
    let learned = usual_rig(38).planner.learned(&Flood(QUIET, 20));
    let first_visit = |learn| {
        let settings = Settings { learn, learned: Some(learned.clone()), ..Settings::default() };
        let mut rig = Rig::new(settings, vec![Radio::steady(&channels(38), millis(5))], 0);
        rig.run_for(secs(1));
        rig.log[0].freq
    };
    assert_eq!(first_visit(true), QUIET);
    assert_ne!(first_visit(false), QUIET);
}

#[test]
fn a_hint_is_heeded_at_once_and_three_times_in_a_row_at_most() {
    let mut rig = usual_rig(38);
    let mark_visited = [(); 4].map(|()| {
        rig.run_for(millis(200));
        rig.planner.hint(QUIET, rig.now());
        rig.step();
        rig.radios[0].1.tuned_to == Some(QUIET)
    });
    assert_eq!(mark_visited, [true, true, true, false]);
}

#[test]
fn a_flood_of_hints_takes_a_fifth_of_the_time() {
    let is_6_ghz = |freq: Frequency| freq.band() == Some(Band::Ghz6);
    let [calm, flooded] = [false, true].map(|is_flooded| {
        let mut rig = usual_rig(96);
        while rig.now() < START + secs(600) {
            for freq in channels(96).into_iter().filter(|&freq| is_flooded && is_6_ghz(freq)) {
                rig.planner.hint(freq, rig.now());
            }
            rig.step();
        }
        rig.share(START, |dwell| is_6_ghz(dwell.freq))
    });
    assert!(calm < flooded && flooded < calm + 0.2, "{calm} became {flooded}");
}

#[test]
fn free_switches_do_not_split_a_sweep_into_countless_dwells() {
    let settings = Settings { guard: Micros::ZERO, ..Settings::default() };
    let mut rig = Rig::new(settings, vec![Radio::steady(&channels(38), Micros::ZERO)], 0);
    while rig.sweeps.is_empty() {
        assert!(rig.log.len() < 2_000, "after {}", rig.now() - START);
        rig.step();
    }
}
