//! `list`: the daemon's table, now or after its next complete sweep.

use std::io::{self, BufWriter, Write};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Daemon;
use super::wording::{note, note_caveats, troubles};
use crate::api::{Client, ScanState, Status};
use crate::cli::output::{ListArgs, write_networks};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// List lost networks too
    #[arg(short, long)]
    all: bool,
    /// First wait until the sweep under way is complete
    #[arg(short, long)]
    wait: bool,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let mut client = args.daemon.connect()?;
    let status = client.status()?;
    note_caveats(&status);
    if args.wait {
        wait_for_sweep(&mut client, status)?;
    } else if status.sweeps == 0 && status.state == ScanState::Scanning {
        note("the first sweep is not complete, so networks may be missing; --wait waits for it");
    }
    let mut networks = client.networks()?;
    networks.retain(|network| args.all || !network.lost);
    let mut out = BufWriter::new(io::stdout().lock());
    write_networks(&mut out, networks, &args.list)?;
    Ok(out.flush()?)
}

/// A replay that has ended will sweep no more, so that ends the wait too.
fn wait_for_sweep(client: &mut Client, mut status: Status) -> anyhow::Result<()> {
    let style = ProgressStyle::with_template("sweeping {wide_bar} {percent:>3}%, {msg} networks")?;
    let bar =
        ProgressBar::new(1000).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    let sweeps_before = status.sweeps;
    while status.sweeps == sweeps_before && status.state != ScanState::Finished {
        bar.set_position((status.sweep_progress * 1000.0) as u64);
        bar.set_message(status.networks.to_string());
        thread::sleep(POLL_INTERVAL);
        let said = troubles(&std::mem::replace(&mut status, client.status()?));
        for trouble in troubles(&status).iter().filter(|trouble| !said.contains(trouble)) {
            bar.suspend(|| note(trouble));
        }
    }
    Ok(())
}
