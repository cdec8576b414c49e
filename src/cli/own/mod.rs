//! `own`: puts networks that are on the air now into the inventory, or prints their entries.

mod candidates;
mod document;
mod entry;
mod file;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::bail;
use candidates::Candidate;
use document::{Document, Labels};
use model::{Role, Status};
use output::wording::{heard_and_unheard, note};
use query::wait::status_after_first_sweep;
use query::{Daemon, Target};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The names of the networks, or single BSSIDs
    #[arg(value_name = "NAME|BSSID", required = true)]
    targets: Vec<Target>,
    /// Edit the config file, instead of printing the entries
    #[arg(long)]
    save: bool,
    /// The config file to edit
    #[arg(long, value_name = "FILE", requires = "save")]
    #[arg(default_value = "/etc/beaconwatch/config.toml")]
    config: PathBuf,
    /// List them as known, like a neighbour or a printer, and not as yours
    #[arg(long)]
    known: bool,
    /// The name of their access point, for warnings and lists
    #[arg(long, value_name = "TEXT")]
    alias: Option<String>,
    /// Their place, or any other note
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    /// Remove this access point, and give its alias and note to the BSSIDs that are new
    #[arg(long, value_name = "ALIAS|BSSID", requires = "save")]
    replace: Vec<String>,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let mut client = args.daemon.connect()?;
    let status = status_after_first_sweep(&mut client)?;
    let candidates = candidates::select(&args.targets, client.networks()?)?;
    if !args.known && status.unheard.is_some_and(|unheard| unheard.expected >= 1.0) {
        let heard = heard_and_unheard(&status);
        note(format!("{heard}: a BSSID of yours that is missing here will raise a warning"));
    }
    if args.save { save(args, candidates, &status) } else { print(args, &candidates) }
}

impl Args {
    fn role(&self) -> Role {
        if self.known { Role::Known } else { Role::Ours }
    }

    fn labels(&self) -> Labels {
        Labels { alias: self.alias.clone(), note: self.note.clone() }
    }
}

fn print(args: &Args, candidates: &[Candidate]) -> anyhow::Result<()> {
    let mut document = Document::parse("")?;
    for candidate in candidates {
        document.add(candidate, args.role(), &args.labels())?;
        if let Some(oddity) = candidate.oddity.as_ref().filter(|_| !args.known) {
            note(format!("{} may be an evil twin: {oddity}", candidate.label()));
        }
    }
    io::stdout().lock().write_all(document.finish()?.as_bytes())?;
    if candidates.iter().any(|candidate| candidate.is_listed) {
        note("the config already lists some of these; use --save to update it in place");
    } else {
        note("check each address, then run this again with --save, or add it to the config");
    }
    Ok(())
}

fn save(args: &Args, candidates: Vec<Candidate>, status: &Status) -> anyhow::Result<()> {
    let (text, report) = edit(args, &file::read(&args.config)?, candidates, status)?;
    file::replace(&args.config, &text)?;
    report.iter().for_each(note);
    note(format!(
        "saved {}; apply it with `sudo systemctl reload beaconwatchd`",
        args.config.display()
    ));
    Ok(())
}

/// The config's new text, and what was done.
fn edit(
    args: &Args,
    text: &str,
    mut candidates: Vec<Candidate>,
    status: &Status,
) -> anyhow::Result<(String, Vec<String>)> {
    let (mut document, mut report) = (Document::parse(text)?, Vec::new());
    // A twin that got into the inventory would never raise a warning again.
    candidates.retain(|candidate| {
        let is_doubtful =
            !args.known && !candidate.is_named_by_bssid && !document.lists(candidate.bssid);
        let Some(oddity) = candidate.oddity.as_ref().filter(|_| is_doubtful) else { return true };
        let (label, fix) = (candidate.label(), "If it is yours, add it by its BSSID");
        note(format!("left out {label}, which may be an evil twin: {oddity}. {fix}"));
        false
    });
    if candidates.is_empty() {
        bail!("no BSSID is left to add, so the config is unchanged");
    }
    let were_listed: Vec<_> = candidates.iter().map(|new| document.lists(new.bssid)).collect();
    if !args.replace.is_empty() && !were_listed.contains(&false) {
        bail!("all these BSSIDs are listed already; switch the new access point on, and try again");
    }
    let mut inherited = Labels::default();
    for old in &args.replace {
        for (bssid, labels) in document.remove_access_point(old)? {
            report.push(format!("removed {bssid}"));
            inherited = inherited.or(&labels);
        }
    }
    for (candidate, was_listed) in candidates.iter().zip(were_listed) {
        if was_listed && !args.replace.is_empty() {
            continue;
        }
        document.add(candidate, args.role(), &args.labels().or(&inherited))?;
        let verb = if was_listed { "updated" } else { "added" };
        report.push(format!("{verb} {}: {}", candidate.label(), candidate.description));
        let accepted = status.warnings.iter().filter(|active| active.bssid == candidate.bssid);
        report.extend(accepted.map(|active| format!("it had this warning: {}", active.message)));
    }
    Ok((document.finish()?, report))
}
