//! `watch`: a line for each network that is there, and then for each event.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use jiff::Timestamp;
use rustix::event::{PollFd, PollFlags, poll};
use serde::Serialize;
use serde_json::json;

use api::{ClientError, Subscription, Update};
use model::{Event, EventKind, Network, build};
use output::wording::{note, note_caveats, write_event, write_event_heading};
use output::write_json_line;
use query::Daemon;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Print only events, without the networks that are there already
    #[arg(long)]
    no_snapshot: bool,
    /// How to print them
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    /// One object a line
    #[value(alias = "jsonl")]
    Json,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    event: &'a Event,
    /// The network or the warning was already there when `watch` began.
    snapshot: bool,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let mut client = args.daemon.connect()?;
    let status = client.status()?;
    note_caveats(&status);
    let updates = until_stdout_closes(client.watch()?);
    // Standard output flushes at each newline.
    let out = &mut io::stdout().lock();
    write_heading(out, args.format)?;
    for update in updates.into_iter().map_while(|update| update) {
        match update? {
            Update::Snapshot(_) if args.no_snapshot => {}
            Update::Snapshot(mut networks) => {
                networks.sort_by_key(|network| network.first_seen);
                for network in networks.into_iter().filter(|network| !network.lost) {
                    write(out, args.format, &found(network, &status.sensor), true)?;
                }
            }
            Update::Event(event) => write(out, args.format, &event, event.ongoing)?,
            Update::Lagged { missed, .. } => {
                note(format!("missed {missed} events, since the output was read too slowly"));
                if args.format == Format::Json {
                    let (time, sensor) = (Timestamp::now(), &status.sensor);
                    let lag = json!({"event": "lagged", "time": time, "sensor": sensor, "missed": missed});
                    write_json_line(out, &lag)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

pub(crate) fn write_heading(out: &mut impl Write, format: Format) -> io::Result<()> {
    match format {
        Format::Table => write_event_heading(out),
        Format::Json => Ok(()),
    }
}

pub(crate) fn write(
    out: &mut impl Write,
    format: Format,
    event: &Event,
    snapshot: bool,
) -> io::Result<()> {
    match format {
        Format::Table => write_event(out, event),
        Format::Json => write_json_line(out, &Line { event, snapshot }),
    }
}

fn found(network: Network, sensor: &str) -> Event {
    let (changes, warning, message) = Default::default();
    let (kind, time, sensor) = (EventKind::Found, network.first_seen, sensor.to_owned());
    build!(Event { kind, time, sensor, changes, warning, message, network })
}

/// The updates, and `None` once standard output is closed. In quiet air `watch | head` would
/// otherwise hang until the next event, which may be hours away.
fn until_stdout_closes(mut updates: Subscription) -> Receiver<Option<Result<Update, ClientError>>> {
    let (sender, receiver) = mpsc::sync_channel(0);
    let forward = sender.clone();
    thread::spawn(move || while forward.send(updates.next()).is_ok() {});
    thread::spawn(move || {
        // With no flags, only a hang-up or an error ends the wait.
        if poll(&mut [PollFd::new(&io::stdout(), PollFlags::empty())], None).is_ok() {
            let _ = sender.send(None);
        }
    });
    receiver
}
