//! Writes networks in the format that was asked for.

use std::io::{self, Write};

use jiff::Timestamp;

use super::csv::NETWORK_COLUMNS;
use super::{
    Align, Column, Grouping, Selection, TextTable, airodump, network_fields, write_csv, write_json,
    write_json_line,
};
use model::{Micros, Network};

/// The flags of every command that lists networks.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ListArgs {
    /// How to write the networks
    #[arg(long, value_enum, default_value_t)]
    pub format: ListFormat,
    #[command(flatten)]
    pub selection: Selection,
    /// If set, the table also shows how long after this each network was found.
    #[arg(skip)]
    pub start: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum ListFormat {
    /// Columns for people
    #[default]
    Table,
    /// One array, with every field
    Json,
    /// One JSON object a line
    Jsonl,
    /// Every field, under a row of their names
    Csv,
    /// The layout of airodump-ng's CSV files
    AirodumpCsv,
}

/// Filters, sorts and writes. `out` should be buffered.
pub fn write_networks(
    out: &mut impl Write,
    networks: Vec<Network>,
    args: &ListArgs,
) -> io::Result<()> {
    let networks = args.selection.apply(networks);
    match args.format {
        ListFormat::Table => table(&networks, args).write(out),
        ListFormat::Json => write_json(out, &networks),
        ListFormat::Jsonl => networks.iter().try_for_each(|network| write_json_line(out, network)),
        ListFormat::Csv => write_csv(out, &NETWORK_COLUMNS, &networks),
        ListFormat::AirodumpCsv => airodump::write(out, &networks),
    }?;
    out.flush()
}

/// Writes all that is known of one network, for people.
pub fn write_network(out: &mut impl Write, network: &Network) -> io::Result<()> {
    let mut table = TextTable::of_fields();
    for (label, text) in network_fields(network) {
        table.row([label, &text]);
    }
    table.write(out)
}

fn table(networks: &[Network], args: &ListArgs) -> TextTable {
    let (start, grouping) = (args.start, args.selection.group);
    let is_used = |column: &Column| match column {
        Column::Vendor => networks.iter().any(|network| network.vendor.is_some()),
        Column::Nearest => networks.iter().any(|network| !network.sensors.is_empty()),
        _ => networks.is_empty() || networks.iter().any(|network| !column.cell(network).is_empty()),
    };
    let columns: Vec<Column> = Column::ALL.into_iter().filter(is_used).collect();
    let headings = columns.iter().map(|column| (column.heading(), column.align()));
    let by_access_point = grouping.filter(|&grouping| grouping == Grouping::AccessPoint);
    let leading = [
        by_access_point.map(|_| ("ACCESS POINT", Align::Left)),
        start.map(|_| ("FOUND AFTER", Align::Right)),
    ];
    let headings: Vec<_> = leading.into_iter().flatten().chain(headings).collect();
    let mut table = TextTable::new(&headings);
    for (index, network) in networks.iter().enumerate() {
        let access_point = by_access_point.map(|grouping| match networks[..index].last() {
            Some(before) if grouping.continues(before, network) => String::new(),
            _ => network.access_point.clone().unwrap_or_default(),
        });
        let delay = start.map(|start| network.first_seen.duration_since(start).unsigned_abs());
        let delay = delay.map(|delay| Micros::from(delay).to_string());
        let cells = columns.iter().map(|column| column.cell(network));
        table.row(access_point.into_iter().chain(delay).chain(cells));
    }
    table
}
