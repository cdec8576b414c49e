//! `history`: which networks are new, when one was up, and what happened.

use std::io::{self, BufWriter, Write};

use anyhow::{Result, bail};
use serde::Serialize;

use api::Client;
use model::{Bssid, Event, Micros, Network, Period, Span};
use output::wording::{local_time, name_of, note, note_caveats, write_event, write_event_heading};
use output::{
    Align, Column, ListArgs, ListFormat, TextTable, write_csv, write_json, write_json_line,
    write_networks,
};
use program::exit::Misuse;
use query::{Daemon, Name, PeriodArgs, Target};

#[derive(Debug, clap::Args)]
#[command(mut_arg("sort", |sort| sort.default_value("first-seen")))]
#[command(mut_arg("format", |format| format.help("How to write the answer")))]
pub(crate) struct Args {
    /// Say when the network with this BSSID, or each with this name, was up. Without it, list the
    /// networks first ever seen in the period
    #[arg(value_name = "BSSID|NAME", conflicts_with = "Selection")]
    target: Option<Target>,
    /// List the events instead
    #[arg(long, conflicts_with = "Selection")]
    events: bool,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let period = args.period.period()?;
    let mut client = args.daemon.connect()?;
    let out = &mut BufWriter::new(io::stdout().lock());
    match (&args.target, args.list.format) {
        (target, format) if args.events => {
            let events = events(&mut client, target.as_ref(), period)?;
            write_records(out, format, &events, write_events, write_events_csv)?;
        }
        (Some(Target::Name(name)), format) => {
            let mut spans = Vec::new();
            for bssid in bssids_named(&mut client, name)? {
                let of_network = client.spans(bssid, period)?;
                spans.extend(of_network.into_iter().map(|span| NetworkSpan { bssid, span }));
            }
            if spans.is_empty() {
                note(format!("the history has nothing on {name} in that period"));
            }
            write_records(out, format, &spans, write_network_spans, |out, spans| {
                write_csv(out, &["bssid", "state", "start", "end"], spans)
            })?;
        }
        (&Some(Target::Bssid(bssid)), format) => {
            let spans = client.spans(bssid, period)?;
            if spans.is_empty() {
                note(format!("the history has nothing on {bssid} in that period"));
            }
            write_records(out, format, &spans, write_spans, |out, spans| {
                write_csv(out, &["state", "start", "end"], spans)
            })?;
        }
        (None, ListFormat::Table) => {
            write_new(out, &args.list.selection.apply(client.new_networks(period)?))?;
        }
        (None, _) => write_networks(out, client.new_networks(period)?, &args.list)?,
    }
    out.flush()?;
    // Reading may succeed while writing fails, so the troubles are shown here too.
    note_caveats(&client.status()?);
    Ok(())
}

/// A span of one of the networks that share a name.
#[derive(Serialize)]
struct NetworkSpan {
    bssid: Bssid,
    #[serde(flatten)]
    span: Span,
}

fn bssids_named(client: &mut Client, name: &Name) -> Result<Vec<Bssid>> {
    let networks = name.select(client.networks_in_history(name.as_str())?);
    if networks.is_empty() {
        bail!(
            "{name} is not a BSSID, and no network in the history has that name; \
             `beaconwatch history --name TEXT` searches for a part of a name"
        );
    }
    Ok(networks.iter().map(|network| network.bssid).collect())
}

fn events(client: &mut Client, target: Option<&Target>, period: Period) -> Result<Vec<Event>> {
    Ok(match target {
        None => client.events(None, period)?,
        Some(&Target::Bssid(bssid)) => client.events(Some(bssid), period)?,
        Some(Target::Name(name)) => {
            let mut events = Vec::new();
            for bssid in bssids_named(client, name)? {
                events.extend(client.events(Some(bssid), period)?);
            }
            events.sort_by_key(|event| event.time);
            events
        }
    })
}

fn write_records<W: Write, T: Serialize>(
    out: &mut W,
    format: ListFormat,
    records: &[T],
    table: impl FnOnce(&mut W, &[T]) -> io::Result<()>,
    csv: impl FnOnce(&mut W, &[T]) -> io::Result<()>,
) -> Result<()> {
    match format {
        ListFormat::Table => table(out, records)?,
        ListFormat::Json => write_json(out, &records)?,
        ListFormat::Jsonl => records.iter().try_for_each(|record| write_json_line(out, record))?,
        ListFormat::Csv => csv(out, records)?,
        ListFormat::AirodumpCsv => {
            bail!(Misuse("airodump-csv holds only networks; give --format csv".into()))
        }
    }
    Ok(())
}

fn write_new(out: &mut impl Write, networks: &[Network]) -> io::Result<()> {
    let columns = [
        Column::Bssid,
        Column::Channel,
        Column::Signal,
        Column::Security,
        Column::Name,
        Column::Notes,
    ];
    let mut headings = vec![("FIRST SEEN", Align::Left), ("LAST SEEN", Align::Left)];
    headings.extend(columns.map(|column| (column.heading(), column.align())));
    let mut table = TextTable::new(&headings);
    for network in networks {
        let times = [network.first_seen, network.last_seen].map(local_time);
        table.row(times.into_iter().chain(columns.map(|column| column.cell(network))));
    }
    table.write(out)
}

fn write_events(out: &mut impl Write, events: &[Event]) -> io::Result<()> {
    write_event_heading(out)?;
    events.iter().try_for_each(|event| write_event(out, event))
}

/// A row holds the event's own fields, and the main ones of its network.
fn write_events_csv(out: &mut impl Write, events: &[Event]) -> io::Result<()> {
    #[derive(Serialize)]
    struct Row<'a> {
        #[serde(flatten)]
        event: &'a Event,
        #[serde(flatten)]
        network: &'a Network,
    }
    let rows: Vec<_> = events.iter().map(|event| Row { event, network: &event.network }).collect();
    #[rustfmt::skip]
    let columns = [
        "time", "event", "sensor", "bssid", "ssid", "channel", "freq_mhz", "security", "signal_dbm",
        "changes", "warning", "message", "simulated",
    ];
    write_csv(out, &columns, &rows)
}

const SPAN_HEADINGS: [(&str, Align); 4] =
    [("FROM", Align::Left), ("TO", Align::Left), ("FOR", Align::Right), ("STATE", Align::Left)];

fn span_cells(&Span { state, start, end, .. }: &Span) -> [String; 4] {
    let length = Micros::from(end.duration_since(start).unsigned_abs());
    [local_time(start), local_time(end), length.to_string(), name_of(state)]
}

fn write_spans(out: &mut impl Write, spans: &[Span]) -> io::Result<()> {
    let mut table = TextTable::new(&SPAN_HEADINGS);
    spans.iter().for_each(|span| table.row(span_cells(span)));
    table.write(out)
}

fn write_network_spans(out: &mut impl Write, spans: &[NetworkSpan]) -> io::Result<()> {
    let mut table = TextTable::new(&[&[("BSSID", Align::Left)], &SPAN_HEADINGS[..]].concat());
    for NetworkSpan { bssid, span } in spans {
        table.row([bssid.to_string()].into_iter().chain(span_cells(span)));
    }
    table.write(out)
}
