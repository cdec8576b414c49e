use std::time::Duration;

use super::comparison::{Comparison, Contender};
use super::*;
use crate::paper;
use crate::paper::SlotSchedule;

/// Written by the first release. It must stay readable, and is never regenerated.
const VERSION_1: &[u8] = include_bytes!("version-1.json");

fn scenario(channels: &str, intervals: &str) -> Scenario {
    Scenario::new(channels.parse().unwrap(), intervals.parse().unwrap())
}

fn slow(channels: &str, intervals: &str) -> Scenario {
    Scenario { switch: Micros(5000), guard: Micros(3000), ..scenario(channels, intervals) }
}

fn checked(plan: &Plan, channels: &str, intervals: &str) -> Result<SlotSchedule, String> {
    let Scenario { channels, intervals, .. } = scenario(channels, intervals);
    plan.check(&channels, &intervals).map_err(|error| error.to_string())
}

#[test]
fn on_an_ideal_radio_both_measures_of_time_agree() {
    let scenario = scenario("1,6,11", "100,200,300,500");
    for strategy in paper::evaluation::STRATEGIES {
        let plan = Plan::new(&scenario, strategy).unwrap();
        let emdt_us = (plan.emdt_slots.unwrap() - 0.5) * 102_400.0;
        assert!((plan.emdt_us.unwrap() - emdt_us).abs() < 0.01, "{strategy}");
        assert_eq!(plan.makespan_us, Micros(102_400) * plan.makespan_slots.unwrap());
        assert_eq!(plan.switches, Some(count_switches(&plan.dwells) as u64));
    }
}

#[test]
fn counting_slots_gives_what_continuous_time_gives_under_weights() {
    let scenario = scenario("1:7,6,11:2", "20:9,40,120:3");
    for strategy in [Strategy::GreedyRnd, Strategy::Psv, Strategy::Opt] {
        let plan = Plan::new(&scenario, strategy).unwrap();
        let found = live::Discovery::of(&scenario, &plan.dwells);
        assert!((plan.emdt_us.unwrap() - found.mean).abs() < 0.01, "{strategy}");
        assert_eq!((plan.makespan_us, plan.missed), (found.makespan, found.missed));
    }
}

#[test]
fn a_guarantee_is_given_only_where_it_holds() {
    let held = |intervals, strategy, max_makespan| {
        let options = PlanOptions { max_makespan, ..PlanOptions::default() };
        let plan = Plan::with_options(&scenario("1,6", intervals), strategy, &options).unwrap();
        let held = plan.guarantees.unwrap();
        [held.recursive, held.least_emdt, held.least_makespan, held.fewest_switches]
    };
    assert_eq!(held("1,2", Strategy::GreedyDtrSwt, None), [true, true, true, false]);
    assert_eq!(held("1,2", Strategy::Psv, None), [false, false, true, true]);
    assert_eq!(held("2,3,4,6,12", Strategy::GreedyDtr, None), [false, false, true, false]);
    assert_eq!(held("1,2,4,5", Strategy::Genopt, None), [false, true, false, false]);
    assert_eq!(held("1,2,4,5", Strategy::Genopt, Some(10))[..3], [false, false, true]);
}

#[test]
fn another_slot_leaves_time_to_switch_and_misses_nothing() {
    // 15 TU, so that the same networks can be written in TU and measured without any scaling.
    let options = PlanOptions { slot: Micros(15_360), ..PlanOptions::default() };
    for strategy in [Strategy::Adaptive, Strategy::ChanTrain] {
        let plan = Plan::with_options(&slow("1-4", "1,2,8"), strategy, &options).unwrap();
        let in_tu = live::Discovery::of(&slow("1-4", "15,30,120"), &plan.dwells);
        assert_eq!((in_tu.missed, plan.ieee_802_15_4), (0.0, true));
        assert!((in_tu.mean / plan.emdt_us.unwrap() - 1.0).abs() < 1e-3);
        let mut switches =
            plan.dwells.windows(2).filter(|pair| pair[0].freq_mhz != pair[1].freq_mhz);
        assert!(switches.all(|pair| pair[0].end_us + plan.switch_us <= pair[1].start_us));
    }
}

#[test]
fn the_figures_of_what_auto_chose_are_those_of_its_dwells() {
    let scenario = scenario("1,6,11", "100,200,300,500");
    for max_makespan in [None, Some(3)] {
        for time_limit in [Duration::ZERO, Duration::from_secs(5)] {
            let options = PlanOptions { time_limit, max_makespan, ..PlanOptions::default() };
            let plan = Plan::with_options(&scenario, Strategy::Auto, &options).unwrap();
            assert_eq!(plan.solver.is_some(), plan.strategy == Strategy::Genopt);
            if let Some(emdt_slots) = plan.emdt_slots {
                assert!((plan.emdt_us.unwrap() - (emdt_slots - 0.5) * 102_400.0).abs() < 0.01);
                assert_eq!(plan.switches, Some(count_switches(&plan.dwells) as u64));
            }
        }
    }
}

#[test]
fn the_reason_for_a_choice_is_in_real_time_whatever_the_slot() {
    let options = PlanOptions { slot: Micros(15_360), ..PlanOptions::default() };
    let plan = Plan::with_options(&slow("1-4", "1,2,8"), Strategy::Auto, &options).unwrap();
    let (reason, mean) = (plan.reason.unwrap(), Micros(plan.emdt_us.unwrap().round() as u64));
    assert!(reason.contains(&mean.to_string()) && reason.contains("switch of 5.0 ms"), "{reason}");
}

#[test]
fn a_plan_of_version_1_still_opens_and_plays() {
    let plan = Plan::from_json(VERSION_1).unwrap();
    assert_eq!((plan.strategy, plan.emdt_slots), (Strategy::Genopt, Some(2.6666666666666665)));
    assert_eq!(plan.scenario().unwrap(), scenario("1,6", "100,200,300"));
    assert_eq!(checked(&plan, "1,6", "100,200,300").unwrap().visits().count(), plan.dwells.len());
}

#[test]
fn a_stored_plan_plays_as_it_was_made() {
    for (scenario, strategy) in [
        (scenario("1,6,11", "200,300,400"), Strategy::GreedyDtr),
        (slow("1:5,6,11", "100:9,102,250"), Strategy::Adaptive),
        (slow("1,6,11", "100,200,300"), Strategy::ChanTrain),
    ] {
        let made = Plan::new(&scenario, strategy).unwrap();
        let read = Plan::from_json(&serde_json::to_vec(&made).unwrap()).unwrap();
        assert_eq!(read.scenario().unwrap(), scenario);
        let schedule = read.check(&scenario.channels, &scenario.intervals).unwrap();
        let played = live::simulate(&scenario, strategy, Some(schedule), 0, None).unwrap();
        let found = live::Discovery::of(&scenario, &played.dwells);
        assert_eq!(found.missed, 0.0);
        assert!((found.mean / made.emdt_us.unwrap() - 1.0).abs() < 0.01, "{strategy}");
    }
}

#[test]
fn a_stored_plan_is_refused_where_it_could_miss_a_network() {
    let plan = Plan::new(&scenario("1,6", "100,200"), Strategy::Psv).unwrap();
    let changed = |change: fn(&mut Plan)| {
        let mut plan = plan.clone();
        change(&mut plan);
        checked(&plan, "1,6", "100,200")
    };
    assert!(checked(&plan, "1,6", "50,102").is_ok(), "PSV covers every shorter interval");
    for (outcome, cause) in [
        (checked(&plan, "1,6,11", "100"), "miss a network on 2462 MHz"),
        (checked(&plan, "1,6", "100,300"), "interval is 300 TU"),
        (checked(&plan, "1", "100"), "listens on 2437 MHz"),
        (changed(|plan| plan.dwells[1].end_us.0 -= 1), "miss a network on 2437 MHz"),
        (changed(|plan| plan.dwells.clear()), "miss a network"),
        (changed(|plan| plan.dwells.reverse()), "overlaps"),
        (changed(|plan| plan.dwells[1].end_us.0 = u64::MAX), "weeks ahead"),
        (changed(|plan| plan.guard_us.0 = u64::MAX), "miss a network"),
        (changed(|plan| plan.dwells[1].radio = 1), "several radios"),
        (changed(|plan| plan.slot_us.0 = 15_360), "--slot-us"),
    ] {
        let refusal = outcome.unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn what_is_not_a_known_plan_is_named_as_such() {
    let refusal = |json: &[u8]| Plan::from_json(json).unwrap_err().to_string();
    assert!(refusal(br#"{"version": 2, "dwells": "new"}"#).contains("version 2"));
    for json in [&b""[..], b"[]", br#"{"version": 1}"#, &VERSION_1[..300]] {
        assert!(refusal(json).contains("not a plan"));
    }
}

#[test]
fn a_comparison_plays_typical_hoppers_and_every_strategy_that_applies() {
    // A round of two dwells of 200 ms and their switches would last exactly the interval, 400 TU.
    let scenario = Scenario { switch: Micros(4800), ..scenario("1,6", "400") };
    let comparison = Comparison::of(&scenario, &PlanOptions::default()).unwrap();
    assert_eq!(
        comparison.left_out.iter().map(|one| one.name).collect::<Vec<_>>(),
        [Strategy::OptB2]
    );
    for one in &comparison.contenders {
        assert_eq!(one.missed, 0.0, "{}", one.name);
        assert!(one.emdt_us.unwrap() >= comparison.lower_bound_us, "{}", one.name);
    }
}

#[test]
fn loss_delays_every_contender_and_adaptive_least() {
    let scenario = slow("1:9,2-5,6:9,36:5,40", "100:9,200");
    let comparison = Comparison::of(&scenario, &PlanOptions::default()).unwrap();
    let p80 = |one: &Contender| one.with_loss.unwrap().p80_us.unwrap_or(Micros(u64::MAX));
    let adaptive = comparison.contenders.iter().find(|one| one.name == "adaptive").unwrap();
    for one in &comparison.contenders {
        let step = one.share_found.iter().position(|&share| share >= 0.8);
        let without_loss = step.map_or(Micros::ZERO, |step| comparison.times_us[step]);
        assert!(p80(one) > without_loss && p80(one) >= p80(adaptive), "{one:?}");
    }
}

#[test]
fn the_loss_of_wi_fi_is_not_applied_to_another_slot() {
    let options = PlanOptions { slot: Micros(15_360), ..PlanOptions::default() };
    let comparison = Comparison::of(&scenario("1,6", "1,2"), &options).unwrap();
    assert!(comparison.contenders.iter().all(|one| one.with_loss.is_none()));
}
