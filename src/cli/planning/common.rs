//! The formats and errors that the three commands share.

use std::path::Path;

use anyhow::Context;
use serde::Serialize;

use model::Micros;
use program::exit::Misuse;
use schedule::PlanError;

/// The formats of a list of results.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub(super) enum ListFormat {
    #[default]
    Table,
    Json,
    Csv,
}

/// Made in memory, since the `csv` crate would hide a closed pipe inside an error of its own.
pub(super) fn to_csv(rows: impl IntoIterator<Item = impl Serialize>) -> anyhow::Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| csv.serialize(row))?;
    Ok(csv.into_inner()?)
}

pub(super) fn save(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    std::fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// A request that cannot be met is a usage error, with exit code 2.
pub(super) fn classify_error(error: PlanError) -> anyhow::Error {
    if error.is_solver_failure() { error.into() } else { Misuse(error.to_string()).into() }
}

pub(super) fn mean_time(micros: Option<f64>) -> String {
    micros.map_or("never".into(), |micros| Micros(micros.round() as u64).to_string())
}

/// A share above 0 is never shown as 0.0%.
pub(super) fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.0005 { "<0.1%".into() } else { format!("{:.1}%", share * 100.0) }
}
