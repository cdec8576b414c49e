//! `scan`: one sweep on a radio, with no daemon.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use anyhow::bail;
use indicatif::{ProgressBar, ProgressStyle};
use jiff::Timestamp;
use tokio::signal::unix::{SignalKind, signal};

use super::ask::left_out;
use super::output::{ListArgs, write_networks};
use crate::engine::{self, RadioThreads, SharedScanner, Source};
use crate::exit::Misuse;
use crate::radio::linux;
use crate::scan::values::{ScanState, Status};
use crate::scan::{self, Scanner};
use crate::schedule::{ChannelList, IntervalList, Strategy, live};
use crate::vendors::Vendors;

const REFRESH: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1_000;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The radio to use; repeat it for several [default: an idle one]
    #[arg(long, short, value_name = "NAME")]
    interface: Vec<String>,

    /// Channel numbers, ranges, MHz or bands, such as 1,6,36-48,5975 [default: all allowed]
    #[arg(long, value_name = "LIST")]
    channels: Option<ChannelList>,

    /// Beacon intervals in TU; 100 alone makes the sweep much shorter [default: the usual ones]
    #[arg(long, value_name = "LIST")]
    intervals: Option<IntervalList>,

    /// How to plan the sweep
    #[arg(long, value_name = "NAME", default_value_t)]
    strategy: Strategy,

    /// Scan the built-in air in place of a radio
    #[arg(long, conflicts_with = "interface")]
    simulate: bool,

    #[command(flatten)]
    list: ListArgs,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { interface, channels, intervals, strategy, simulate, list } = args;
    let has_named_channels = channels.is_some();
    let channels = channels.or(engine::simulated_channels().filter(|_| simulate));
    let planner = live::Settings { strategy, channels, intervals, ..Default::default() };
    let settings = scan::Settings { planner, simulated: simulate, ..Default::default() };
    let scanner = Scanner::new(settings, linux::now(), Timestamp::now());
    let shared =
        Arc::new(SharedScanner::new(scanner.map_err(|error| Misuse(error.to_string()))?, ()));
    let sources = if simulate {
        vec![engine::simulated_radio(0)]
    } else {
        engine::real_radios(&interface, &linux::Options::default())
    };

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(sweep(&shared, sources));

    let mut networks: Vec<_> = shared.with(|scanner| scanner.table().networks().collect());
    if outcome.is_ok() || !networks.is_empty() {
        let vendors = Vendors::system();
        networks.iter_mut().for_each(|network| vendors.fill(network));
        write_networks(&mut io::stdout().lock(), networks, &list)?;
    }
    let status = outcome?;
    let guarantee = status
        .last_sweep
        .map(|sweep| format!("The sweep took {}. {}", sweep.duration_us, sweep.guarantee));
    let reasons = status.radios.iter().filter_map(|radio| radio.method_note.clone());
    let omissions = (status.radios.iter().filter(|_| has_named_channels))
        .flat_map(|radio| left_out(radio).map(|these| format!("{} left out {these}", radio.name)));
    for note in guarantee.into_iter().chain(omissions).chain(reasons).chain(status.troubles) {
        writeln!(io::stderr(), "{note}")?;
    }
    Ok(())
}

/// Catches the signals that would end the process, so that the radios are always given back.
async fn sweep(shared: &Arc<SharedScanner<()>>, sources: Vec<Source>) -> anyhow::Result<Status> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;
    let mut threads = RadioThreads::start(shared, sources)?;
    tokio::select! {
        status = follow(shared, &mut threads) => return status,
        _ = interrupt.recv() => {}
        _ = terminate.recv() => {}
        _ = hangup.recv() => {}
    }
    bail!("stopped before the sweep was complete, so networks may be missing")
}

async fn follow(shared: &SharedScanner<()>, threads: &mut RadioThreads) -> anyhow::Result<Status> {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}")?;
    let bar = ProgressBar::new(BAR_STEPS).with_style(style);
    loop {
        tokio::time::sleep(REFRESH).await;
        threads.check()?;
        let status = shared.with(|scanner| scanner.status(linux::now()));
        if status.sweeps > 0 {
            return Ok(status);
        }
        if status.state == ScanState::Waiting
            && status.radios.iter().all(|radio| radio.trouble.is_some())
        {
            bail!(status.troubles.join("; "));
        }
        bar.set_position((status.sweep_progress * BAR_STEPS as f64) as u64);
        bar.set_message(format!("{} networks", status.networks));
    }
}
