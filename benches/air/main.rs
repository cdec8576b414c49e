//! Every figure about real air in the manual, as Markdown tables. `make figures` runs it.
//!
//! ```text
//! air [PART...] [--trials N] [--switch-us N] [--built-in-weights]
//! ```
//!
//! It runs in virtual time from fixed seeds, so each machine and each build gives the same figures.
//! Each source of sites is scanned with channel weights that were fitted without it.

mod air;
mod bench;
mod data;
mod discovery;
mod drive;
mod lossless;
mod presence;
mod scanners;
mod unheard;

use anyhow::{Context, bail};
use bench::Bench;
use model::Micros;

type Part = fn(&Bench) -> anyhow::Result<()>;

const PARTS: [(&str, &str, Part); 7] = [
    ("narrow", "A radio for 20 MHz: times sooner than the kernel's dwell", |bench| {
        discovery::run(bench, &discovery::NARROW)
    }),
    ("wide", "A radio that accepts 80 MHz: times sooner than the kernel's dwell", |bench| {
        discovery::run(bench, &discovery::WIDE)
    }),
    ("restart", "A known site: times sooner than the kernel's dwell", |bench| {
        discovery::run(bench, &discovery::RESTART)
    }),
    ("unheard", "The range of unheard networks", unheard::run),
    ("presence", "Sweeps and losses", presence::run),
    ("drive", "A drive: the percentage of networks found", drive::run),
    ("lossless", "Towns without loss", lossless::run),
];

fn main() -> anyhow::Result<()> {
    let switches = vec![Micros::TU * 5, Micros::TU * 130, Micros::from_millis(600)];
    let mut bench =
        Bench { sources: data::sources()?, records: data::records()?, trials: 8, switches };
    let (mut args, mut wanted) = (std::env::args().skip(1), Vec::new());
    while let Some(arg) = args.next() {
        let mut number = || {
            let number = args.next().and_then(|text| text.parse::<u32>().ok());
            number
                .filter(|&number| number > 0)
                .with_context(|| format!("{arg} needs a number above 0"))
        };
        match arg.as_str() {
            "--trials" => bench.trials = number()? as usize,
            "--switch-us" => bench.switches = vec![Micros(number()?.into())],
            "--built-in-weights" => {
                bench.sources.iter_mut().for_each(|source| source.weights = Default::default())
            }
            // `cargo bench` adds this.
            "--bench" => {}
            name if PARTS.iter().any(|(part, ..)| *part == name) => wanted.push(arg),
            _ => bail!("`{arg}` is no part: give {}", PARTS.map(|(part, ..)| part).join(", ")),
        }
    }
    for (name, title, run) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|part| part == name) {
            println!("\n## {title}\n");
            run(&bench)?;
        }
    }
    Ok(())
}
