//! `list`: the daemon's table, now or after its next complete sweep.

use std::io::{self, BufWriter, Write};

use anyhow::bail;

use output::wording::{MOVING, heard_and_unheard, note, note_caveats};
use output::{ListArgs, write_networks};
use query::Daemon;
use query::wait::{Limits, is_in_first_sweep, wait};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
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
