//! Runs the target that `FUZZ_TARGET` names under libFuzzer. Without one, it lists the targets.
//!
//! Cargo builds it as an example, because `cargo install --git` wants one package with programs.

#![no_main]

use std::sync::LazyLock;
use std::{env, process};

use beaconwatch_fuzz::{TARGETS, Target};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let Ok(wanted) = env::var("FUZZ_TARGET") else {
        TARGETS.iter().for_each(|(name, _)| println!("{name}"));
        process::exit(0);
    };
    let Some(&(_, target)) = TARGETS.iter().find(|(name, _)| *name == wanted) else {
        eprintln!("there is no fuzz target `{wanted}`: fuzz/lib.rs lists them");
        process::exit(2);
    };
    target
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&TARGET), |bytes: &[u8]| TARGET(bytes));
