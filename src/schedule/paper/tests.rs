use std::time::Duration;

use std::collections::BTreeSet;

use rand::RngExt;

use super::reference::{Case, any_set, assert_close, cases, f2_set, f3_set, sequence};
use super::*;
use crate::Strategy;
use crate::Strategy::*;
use model::Tu;

const GREEDY: [Strategy; 4] = [GreedyDtr, GreedyDtrSwt, GreedyRnd, GreedyRndSwt];

#[test]
fn the_worked_examples_come_out() {
    type Example = (&'static [u16], usize, Family, &'static [(Strategy, f64)]);
    #[rustfmt::skip]
    let examples: [Example; 5] = [
        (&[1, 2], 2, Family::F4,
         &[(Genopt, 2.0), (Psv, 2.25), (GreedyDtr, 2.0), (GreedyDtrSwt, 2.0), (ChanTrain, 2.0)]),
        (&[1, 2, 3, 5], 3, Family::F1,
         &[(Genopt, 4.875), (GreedyDtr, 5.125), (GreedyDtrSwt, 5.0417), (ChanTrain, 4.9583)]),
        (&[2, 3, 4, 6, 12], 2, Family::F2,
         &[(Genopt, 6.1), (GreedyDtr, 6.3), (GreedyDtrSwt, 6.2), (ChanTrain, 6.2)]),
        (&[1, 2, 4, 5], 2, Family::F1,
         &[(Genopt, 3.75), (GreedyDtr, 3.75), (GreedyDtrSwt, 3.75)]),
        (&[1, 2, 3, 6], 3, Family::F2,
         &[(Genopt, 5.0833), (GreedyDtr, 5.0833), (GreedyDtrSwt, 5.0833), (ChanTrain, 5.3333)]),
    ];
    for (intervals, channels, family, figures) in examples {
        let case = Case::new(intervals, channels);
        assert_eq!(case.intervals.family(), family);
        for &(strategy, emdt) in figures {
            assert_close(case.metrics(strategy).emdt, emdt, &case);
        }
    }
    assert_eq!(Case::new(&[1, 2, 3, 6], 3).metrics(ChanTrain).switches, 7);
    assert_eq!(Case::new(&[1, 2, 3, 5], 3).metrics(Genopt).makespan, 15);
}

#[test]
fn the_samples_hold_as_many_sets_as_the_papers() {
    let subsets = (0..1u16 << 10).filter(|mask| (3..=6).contains(&mask.count_ones()));
    let sets =
        subsets.map(|mask| IntervalSet::new((1..=10).filter(|n| mask >> (n - 1) & 1 == 1).map(Tu)));
    let f1: BTreeSet<_> = sets.map(|set| set.periods().to_vec()).collect();
    assert_eq!(f1.len(), 775);
    let drawn = samples::draw_f1(usize::MAX, 1);
    assert!(drawn.iter().map(IntervalSet::periods).eq(&f1));

    let f2 = samples::all_f2();
    assert_eq!(f2.len(), 259_286);
    assert!(f2.iter().all(|set| set.family() >= Family::F2));
}

#[test]
fn a_set_is_reduced_and_put_in_its_narrowest_family() {
    let set = Case::new(&[250, 100, 102, 100], 1).intervals;
    assert_eq!((set.slot(), set.periods(), set.lcm()), (Tu(2), &[50, 51, 125][..], 12_750));
    for (intervals, family) in [
        (&[7][..], Family::F4),
        (&[1, 4, 8], Family::F4),
        (&[3, 12, 96], Family::F4),
        (&[100, 600], Family::F4),
        (&[1, 65535], Family::F4),
        (&[1, 2, 6], Family::F3),
        (&[100, 200, 300, 600], Family::F2),
        (&[2, 3], Family::F1),
    ] {
        assert_eq!(Case::new(intervals, 1).intervals.family(), family, "{intervals:?}");
    }
}

#[test]
fn every_schedule_is_complete_and_measured_by_the_definitions() {
    for case in cases(150, 1..=18, any_set) {
        for strategy in GREEDY.into_iter().chain([ChanTrain, Psv]) {
            let (sequence, metrics) = (sequence(&case.schedule(strategy)), case.metrics(strategy));
            let emdt =
                case.emdt(&sequence).unwrap_or_else(|| panic!("{strategy} misses: {case:?}"));
            assert_close(metrics.emdt, emdt, &case);
            let mut scans: Vec<_> = sequence.iter().flatten().collect();
            let active = scans.len();
            scans.dedup();
            let counted = [sequence.len(), active, scans.len() - 1].map(|count| count as u64);
            assert_eq!([metrics.makespan, metrics.active, metrics.switches], counted, "{case:?}");
        }
    }
}

#[test]
fn greedy_takes_a_best_channel_and_breaks_ties_by_its_rule() {
    for case in cases(60, 1..=18, any_set) {
        for strategy in GREEDY {
            let sequence = sequence(&case.schedule(strategy));
            let mut tuned = None;
            for (&scanned, best) in sequence.iter().zip(case.greedy_choices(&sequence)) {
                let stay = tuned.filter(|channel| best.contains(channel));
                let expected = match strategy {
                    GreedyDtr => best.last().copied(),
                    GreedyDtrSwt => stay.or(best.last().copied()),
                    GreedyRndSwt if stay.is_some() => stay,
                    _ => scanned.filter(|channel| best.contains(channel)).or(best.last().copied()),
                };
                assert_eq!(scanned, expected, "{strategy} in {case:?}");
                tuned = scanned.or(tuned);
            }
        }
    }
}

#[test]
fn chan_train_follows_its_definition() {
    for case in cases(100, 1..=6, any_set) {
        assert_eq!(sequence(&case.schedule(ChanTrain)), case.chan_train(), "{case:?}");
    }
}

#[test]
fn the_seed_alone_decides_the_random_choices() {
    let with = |seed, strategy| Case { seed, ..Case::new(&[2, 3, 5], 6) }.schedule(strategy);
    for strategy in [GreedyRnd, GreedyRndSwt] {
        assert_eq!(with(1, strategy), with(1, strategy));
        assert_ne!(with(1, strategy), with(2, strategy));
    }
}

#[test]
fn on_f3_greedy_chan_train_and_opt_are_recursive_and_optimal() {
    for case in cases(80, 1..=18, f3_set) {
        let periods = case.intervals.periods().iter().map(|&period| f64::from(period));
        let each_at_best = periods.map(|period| (period * case.channels as f64 + 1.0) / 2.0);
        let optimum = each_at_best.sum::<f64>() / case.intervals.periods().len() as f64;
        for strategy in GREEDY.into_iter().chain([ChanTrain, Swopt, Opt, Genopt]) {
            let (schedule, metrics) = (case.schedule(strategy), case.metrics(strategy));
            let intervals = case.intervals.on_slots_of(schedule.slot());
            let on_its_grid = Case { intervals, ..case };
            assert!(on_its_grid.is_recursive(&sequence(&schedule)), "{strategy} in {case:?}");
            assert_close(metrics.emdt, optimum, &case);
            assert_eq!(metrics.makespan, case.intervals.least_makespan(case.channels), "{case:?}");
        }
    }
}

#[test]
fn the_gcd_step_saves_switches() {
    let case = Case::new(&[10, 20], 3);
    assert!(case.metrics(Swopt).switches < case.metrics(Opt).switches);
}

#[test]
fn on_f2_greedy_has_the_least_makespan() {
    for case in cases(200, 1..=18, f2_set) {
        let least = u64::from(case.intervals.longest()) * case.channels as u64;
        for strategy in GREEDY {
            assert_eq!(case.metrics(strategy).makespan, least, "{strategy} in {case:?}");
        }
    }
}

#[test]
fn opt_b2_is_optimal_for_any_two_intervals() {
    let pair = |random: &mut rand_pcg::Pcg64Mcg| {
        let short = random.random_range(1..=40);
        vec![short, short + random.random_range(1..=40)]
    };
    for case in cases(200, 1..=18, pair) {
        assert!(case.is_recursive(&sequence(&case.schedule(OptB2))), "{case:?}");
    }
    for case in [Case::new(&[2, 3], 3), Case::new(&[3, 5], 2), Case::new(&[4, 7], 2)] {
        let emdt = case.metrics(OptB2).emdt;
        assert_close(case.exhaustive_optimum(60, emdt).unwrap(), emdt, &case);
    }
}

#[test]
fn a_strategy_that_does_not_apply_says_so() {
    let refusal = |strategy, intervals: &[u16], channels| {
        schedule(strategy, &Case::new(intervals, 1).intervals, channels, 0, Duration::ZERO)
            .unwrap_err()
    };
    assert_eq!(refusal(Opt, &[2, 3, 6], 2), ScheduleError::OutsideF3(Opt));
    assert_eq!(refusal(OptB2, &[1, 2, 4], 2), ScheduleError::NotTwoIntervals(3));
    assert!(matches!(refusal(ChanTrain, &[1, 65535], 200), ScheduleError::TooLarge { .. }));
    let many: Vec<u16> = (1..=256).collect();
    assert!(matches!(refusal(GreedyDtr, &many, 1), ScheduleError::TooLarge { .. }));
    assert_eq!(Case::new(&many[1..], 1).metrics(GreedyDtr).makespan, 256);
}

#[test]
fn a_schedule_that_misses_a_configuration_has_no_metrics() {
    let mut schedule = SlotSchedule::new(Tu(1));
    for channel in [0, 1, 0, 1] {
        schedule.push(Some(channel), 1);
    }
    assert_eq!(SlotMetrics::of(&schedule, &Case::new(&[1, 2], 2).intervals, 2), None);
}
