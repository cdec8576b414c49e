//! `scan`: one sweep on a radio, with no daemon.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use anyhow::bail;
use jiff::Timestamp;
use tokio::signal::unix::{SignalKind, signal};

use crate::status::left_out;
use engine::{RadioThreads, SharedScanner, Source};
use model::{ScanState, Status};
use output::wording::{heard_and_unheard, interval_coverage};
use output::{ListArgs, write_networks};
use program::exit::Misuse;
use query::wait::{Limits, Wait};
use scan::Scanner;
use schedule::{ChannelList, IntervalList, Strategy, live};
use vendors::Vendors;

const REFRESH: Duration = Duration::from_millis(100);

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

    /// Take a radio that is in use; this ends its connection until the scan is over
    #[arg(long, conflicts_with = "simulate")]
    take_over: bool,

    /// Scan the built-in air in place of a radio
    #[arg(long, conflicts_with = "interface")]
    simulate: bool,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    list: ListArgs,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { interface, channels, intervals, strategy, take_over, simulate, limits, list } = args;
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
        engine::real_radios(&interface, &linux::Options { take_over, ..Default::default() })
    };

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(sweep(&shared, sources, limits));

    let mut networks: Vec<_> = shared.with(|scanner| scanner.table().networks().collect());
    if outcome.is_ok() || !networks.is_empty() {
        let vendors = Vendors::system();
        networks.iter_mut().for_each(|network| vendors.fill(network));
        scan::access_points::group(&mut networks, &Default::default());
        write_networks(&mut io::stdout().lock(), networks, &list)?;
    }
    let status = outcome?;
    let guarantee = match &status.last_sweep {
        Some(sweep) => format!("The sweep took {}. {}", sweep.duration_us, sweep.guarantee),
        None => format!(
            "Stopped after {}, before the sweep was complete. Covered: {}.",
            status.uptime_us,
            interval_coverage(&status)
        ),
    };
    let summary = [format!("{}.", heard_and_unheard(&status)), guarantee];
    let reasons = status.radios.iter().filter_map(|radio| radio.method_note.clone());
    let omissions = (status.radios.iter().filter(|_| has_named_channels))
        .flat_map(|radio| left_out(radio).map(|these| format!("{} left out {these}", radio.name)));
    for note in summary.into_iter().chain(omissions).chain(reasons).chain(status.troubles) {
        writeln!(io::stderr(), "{note}")?;
    }
    Ok(())
}

/// Catches the signals that would end the process, so that the radios are always given back.
async fn sweep(
    shared: &Arc<SharedScanner<()>>,
    sources: Vec<Source>,
    limits: Limits,
) -> anyhow::Result<Status> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;
    let mut threads = RadioThreads::start(shared, sources)?;
    tokio::select! {
        status = follow(shared, &mut threads, limits) => return status,
        _ = interrupt.recv() => {}
        _ = terminate.recv() => {}
        _ = hangup.recv() => {}
    }
    bail!("stopped before the sweep was complete, so networks may be missing")
}

async fn follow(
    shared: &SharedScanner<()>,
    threads: &mut RadioThreads,
    limits: Limits,
) -> anyhow::Result<Status> {
    let wait = Wait::new(limits, 0)?;
    loop {
        tokio::time::sleep(REFRESH).await;
        threads.check()?;
        let status = shared.with(|scanner| scanner.status(linux::now()));
        if status.state == ScanState::Waiting
            && status.radios.iter().all(|radio| radio.trouble.is_some())
        {
            bail!(status.troubles.join("; "));
        }
        if wait.is_over(&status) {
            return Ok(status);
        }
    }
}
