//! The commands that need no radio and no daemon: `plan`, `compare` and `evaluate`.

mod compare;
mod evaluate;
mod plan;
mod plot;
mod scenario;
mod timeline;

use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;
use serde::Serialize;

use model::Micros;
use program::exit::Misuse;
use schedule::PlanError;

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Make one schedule, and show how soon it finds networks
    Plan(plan::Args),
    /// Put all strategies and the usual channel hopping side by side
    Compare(compare::Args),
    /// Rerun the evaluation of the paper that the strategies come from
    Evaluate(evaluate::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        match self {
            Self::Plan(args) => plan::run(args, &mut out),
            Self::Compare(args) => compare::run(args, &mut out),
            Self::Evaluate(args) => evaluate::run(args, &mut out),
        }?;
        Ok(out.flush()?)
    }
}

/// The formats of a list of results.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum ListFormat {
    #[default]
    Table,
    Json,
    Csv,
}

/// Made in memory, since the `csv` crate would hide a closed pipe inside an error of its own.
fn to_csv(rows: impl IntoIterator<Item = impl Serialize>) -> anyhow::Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| csv.serialize(row))?;
    Ok(csv.into_inner()?)
}

fn save(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    std::fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// A request that cannot be met is a usage error, with exit code 2.
fn classify_error(error: PlanError) -> anyhow::Error {
    if error.is_solver_failure() { error.into() } else { Misuse(error.to_string()).into() }
}

fn mean_time(micros: Option<f64>) -> String {
    micros.map_or("never".into(), |micros| Micros(micros.round() as u64).to_string())
}

/// A share above 0 is never shown as 0.0%.
fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.0005 { "<0.1%".into() } else { format!("{:.1}%", share * 100.0) }
}
