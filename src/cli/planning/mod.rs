//! The commands that need no radio and no daemon: `plan`, `compare` and `evaluate`.

mod common;
mod compare;
mod evaluate;
mod plan;
mod plot;
mod scenario;
mod timeline;

use std::io::{self, Write};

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
