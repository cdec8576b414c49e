//! What was stored with the first release, or written against it, still works. See README.md.

#![allow(clippy::unwrap_used)]

mod library;
mod programs;
mod transcripts;

// The release's examples only have to compile.
#[allow(dead_code)]
#[path = "examples/plan.rs"]
mod example_plan;
#[allow(dead_code)]
#[path = "examples/watch.rs"]
mod example_watch;

use std::fs;

use beaconwatch::api::Status;
use beaconwatch::schedule::Plan;
use programs::{Daemon, run, sample, samples};
use serde_json::Value;
use transcripts::{Match, assert_kept};

fn json_sample(name: &str) -> Value {
    serde_json::from_str(&sample(name)).unwrap()
}

#[test]
fn a_recording_gives_the_same_networks() {
    Daemon::on_recording().check_transcript("recording.txt", Match::Values);
}

#[test]
fn a_history_gives_the_same_answers() {
    Daemon::on_history("1,11").check_transcript("history.txt", Match::Values);
}

#[test]
fn a_history_gives_back_the_learned_weights() {
    // The history has two networks on channel 4 and none on 5. The built-in air has none on either.
    let odds = |daemon: Daemon| {
        let channels = daemon.status().channels;
        channels[0].weight / channels[1].weight
    };
    let (warm, cold) = (odds(Daemon::on_history("4,5")), odds(Daemon::on_built_in_air("4,5")));
    assert!(warm > 1.1 * cold, "the odds are {warm} with the history, and {cold} without");
}

#[test]
fn every_field_column_and_metric_is_still_there() {
    let daemon = Daemon::on_built_in_air("1,11");
    daemon.wait_until(|status| status.sweeps > 0 && status.networks > 0);
    daemon.check_transcript("fields.txt", Match::Types);
}

#[test]
fn a_status_from_a_monitor_interface_is_read_whole() {
    let released = json_sample("status.json");
    let status: Status = serde_json::from_value(released.clone()).unwrap();
    assert_kept("status.json", &released, &serde_json::to_value(status).unwrap(), Match::Values);
}

#[test]
fn a_stored_plan_is_read_whole() {
    let plan = Plan::from_json(&fs::read(samples().join("plan.json")).unwrap()).unwrap();
    let mut released = json_sample("plan.json");
    // The command adds this to the plan.
    released.as_object_mut().unwrap().remove("advice");
    assert_kept("plan.json", &released, &serde_json::to_value(plan).unwrap(), Match::Values);
}

#[test]
fn every_config_key_is_accepted() {
    for file in ["config.toml", "config-plan.toml"] {
        run(&format!("beaconwatchd --check --config {file}")).unwrap();
    }
}

#[test]
fn every_flag_is_accepted() {
    // The programs check the arguments in order, so `--help` is reached only after valid ones.
    let accepts = |arguments: &str| run(&format!("{arguments} --help"));
    assert!(accepts("beaconwatch list --no-such-flag").is_err());
    assert!(accepts("beaconwatch list --format no-such-value").is_err());

    for line in sample("flags.txt").lines() {
        let (flag, values) = line.rsplit_once(' ').unwrap();
        for value in values.split('|') {
            accepts(&format!("{flag} {value}")).unwrap();
        }
    }
}
