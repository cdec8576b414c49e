//! What was stored with a release, or written against it, still works. See README.md.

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
use programs::{Daemon, RELEASES, Release};
use serde_json::Value;
use transcripts::{Match, assert_kept};

fn json_sample(release: Release, name: &str) -> Value {
    serde_json::from_str(&release.sample(name)).unwrap()
}

#[test]
fn a_recording_gives_the_same_networks() {
    for release in RELEASES {
        Daemon::on_recording(release).check_transcript("recording.txt", Match::Values);
    }
}

#[test]
fn a_history_gives_the_same_answers() {
    for release in RELEASES {
        Daemon::on_history(release, "1,11").check_transcript("history.txt", Match::Values);
    }
}

#[test]
fn a_history_gives_back_the_learned_weights() {
    for release in RELEASES {
        // The history has two networks on channel 4 and none on 5. The built-in air has none on either.
        let odds = |daemon: Daemon| {
            let channels = daemon.status().channels;
            channels[0].weight / channels[1].weight
        };
        let (warm, cold) = (
            odds(Daemon::on_history(release, "4,5")),
            odds(Daemon::on_built_in_air(release, "4,5")),
        );
        assert!(warm > 1.1 * cold, "the odds are {warm} with the history, and {cold} without");
    }
}

#[test]
fn every_field_column_and_metric_is_still_there() {
    for release in RELEASES {
        let daemon = Daemon::on_built_in_air(release, "1,11");
        daemon.wait_until(|status| status.sweeps > 0 && status.networks > 0);
        daemon.check_transcript("fields.txt", Match::Types);
    }
}

#[test]
fn a_status_from_a_monitor_interface_is_read_whole() {
    for release in RELEASES {
        let released = json_sample(release, "status.json");
        let status: Status = serde_json::from_value(released.clone()).unwrap();
        assert_kept(
            "status.json",
            &released,
            &serde_json::to_value(status).unwrap(),
            Match::Values,
        );
    }
}

#[test]
fn a_stored_plan_is_read_whole() {
    for release in RELEASES {
        let plan =
            Plan::from_json(&fs::read(release.samples().join("plan.json")).unwrap()).unwrap();
        let mut released = json_sample(release, "plan.json");
        // The command adds this to the plan.
        released.as_object_mut().unwrap().remove("advice");
        assert_kept("plan.json", &released, &serde_json::to_value(plan).unwrap(), Match::Values);
    }
}

#[test]
fn every_config_key_is_accepted() {
    for release in RELEASES {
        for file in ["config.toml", "config-plan.toml"] {
            release.run(&format!("beaconwatchd --check --config {file}")).unwrap();
        }
    }
}

#[test]
fn every_flag_is_accepted() {
    for release in RELEASES {
        // The programs check the arguments in order, so `--help` is reached only after valid ones.
        let accepts = |arguments: &str| release.run(&format!("{arguments} --help"));
        assert!(accepts("beaconwatch list --no-such-flag").is_err());
        assert!(accepts("beaconwatch list --format no-such-value").is_err());

        for line in release.sample("flags.txt").lines() {
            let (flag, values) = line.rsplit_once(' ').unwrap();
            for value in values.split('|') {
                accepts(&format!("{flag} {value}")).unwrap();
            }
        }
    }
}

#[test]
fn a_history_of_schema_2_keeps_its_places_and_signals() {
    let daemon = Daemon::on_history(RELEASES[1], "1,11");
    daemon.check_transcript("places.txt", Match::Values);
    // Samples are merged as they age, so their values depend on today's date.
    daemon.check_transcript("signal.txt", Match::Types);
}
