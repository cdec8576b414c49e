//! `beaconwatch report`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use capture::Reader;
use output::{replace_file, write_json};
use program::exit::Misuse;
use query::{Daemon, PeriodArgs};
use warnings::Inventory;

use crate::document::Document;
use crate::report::Report;
use crate::text;

/// The arguments of `report`.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Captures to report on, in place of the daemon's history
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    period: PeriodArgs,
    /// How to write it [default: by the ending of --output, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write it to this file. An older file is replaced only once the new one is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In text, list every network, and not only what happened
    #[arg(short, long)]
    all: bool,
    /// For captures: a config whose inventory says which networks are yours, and which are known
    #[arg(long, value_name = "FILE", requires = "files")]
    config: Option<PathBuf>,
    #[command(flatten)]
    daemon: Daemon,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    #[value(alias = "table")]
    Text,
    Json,
    Html,
}

/// Runs `report`.
pub fn run(args: &Args) -> Result<()> {
    let period = args.period.period()?;
    let report = if args.files.is_empty() {
        Report::of_daemon(&mut args.daemon.connect()?, period)?
    } else {
        let inventory = args.config.as_deref().map(read_inventory).transpose()?;
        Report::of_captures(Reader::open(&args.files)?, period, &inventory.unwrap_or_default())?
    };
    let path = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let by_ending = match path.and_then(|path| path.extension()?.to_str()) {
        Some("html" | "htm") => Format::Html,
        Some("json") => Format::Json,
        _ => Format::Text,
    };
    let mut content = Vec::new();
    match args.format.unwrap_or(by_ending) {
        Format::Text => text::write(&mut content, &Document::of(&report), args.all)?,
        Format::Json => write_json(&mut content, &report)?,
        Format::Html => content = report.html().into_bytes(),
    }
    match path {
        Some(path) => {
            replace_file(path, &content).with_context(|| format!("cannot write {}", path.display()))
        }
        None => Ok(io::stdout().write_all(&content)?),
    }
}

fn read_inventory(path: &Path) -> Result<Inventory, Misuse> {
    let refusal =
        |cause: &dyn std::fmt::Display| Misuse(format!("cannot use {}: {cause}", path.display()));
    let text = fs::read_to_string(path).map_err(|error| refusal(&error))?;
    let inventory = Inventory::new(&toml::from_str(&text).map_err(|error| refusal(&error))?);
    match inventory.mistakes() {
        [] => Ok(inventory),
        [first, ..] => Err(refusal(first)),
    }
}
