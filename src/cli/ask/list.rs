//! `list`: the daemon's table, now or after its next complete sweep.

use std::io::{self, BufWriter, Write};
use std::thread;
use std::time::Duration;

use anyhow::bail;

use super::Daemon;
use super::wording::{MOVING, heard_and_unheard, note, note_caveats, troubles};
use crate::api::{Client, ScanState, Status};
use crate::cli::output::{ListArgs, write_networks};
use crate::cli::wait::{Limits, Wait};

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
    limits: Limits,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let mut client = args.daemon.connect()?;
    let mut status = client.status()?;
    note_caveats(&status);
    if args.wait && status.moving && !args.limits.are_given() {
        bail!("{MOVING}: give --seconds in place of --wait");
    }
    if args.wait || args.limits.are_given() {
        status = wait(&mut client, status, args.limits)?;
    }
    if is_in_first_sweep(&status) {
        let heard = heard_and_unheard(&status);
        note(format!("the first sweep is not complete ({heard}); --wait waits for it"));
    }
    let mut networks = client.networks()?;
    networks.retain(|network| args.all || !network.lost);
    let mut out = BufWriter::new(io::stdout().lock());
    write_networks(&mut out, networks, &args.list)?;
    Ok(out.flush()?)
}

/// The first of this run or, after a drive, of this place.
fn is_in_first_sweep(status: &Status) -> bool {
    status.last_sweep.is_none() && status.state == ScanState::Scanning && !status.moving
}

/// The status once a sweep is complete. It does not wait for a radio that has a trouble.
pub(super) fn status_after_first_sweep(client: &mut Client) -> anyhow::Result<Status> {
    let mut status = client.status()?;
    while status.state == ScanState::Waiting && troubles(&status).is_empty() {
        thread::sleep(POLL_INTERVAL);
        status = client.status()?;
    }
    note_caveats(&status);
    if is_in_first_sweep(&status) { wait(client, status, Limits::default()) } else { Ok(status) }
}

fn wait(client: &mut Client, mut status: Status, limits: Limits) -> anyhow::Result<Status> {
    let wait = Wait::new(limits, status.sweeps)?;
    while !wait.is_over(&status) {
        thread::sleep(POLL_INTERVAL);
        let said = troubles(&std::mem::replace(&mut status, client.status()?));
        for trouble in troubles(&status).iter().filter(|trouble| !said.contains(trouble)) {
            wait.bar.suspend(|| note(trouble));
        }
    }
    Ok(status)
}
