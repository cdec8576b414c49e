//! Writes networks in the format that was asked for.

use std::io::{self, Write};

use jiff::Timestamp;

use super::csv::NETWORK_COLUMNS;
use super::{
    Align, Column, Selection, TextTable, airodump, network_fields, write_csv, write_json,
    write_json_line,
};
use crate::scan::values::Network;
use crate::units::Micros;

/// The flags of every command that lists networks.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct ListArgs {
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
pub(crate) enum ListFormat {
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
pub(crate) fn write_networks(
    out: &mut impl Write,
    networks: Vec<Network>,
    args: &ListArgs,
) -> io::Result<()> {
    let networks = args.selection.apply(networks);
    match args.format {
        ListFormat::Table => table(&networks, args.start).write(out),
        ListFormat::Json => write_json(out, &networks),
        ListFormat::Jsonl => networks.iter().try_for_each(|network| write_json_line(out, network)),
        ListFormat::Csv => write_csv(out, &NETWORK_COLUMNS, &networks),
        ListFormat::AirodumpCsv => airodump::write(out, &networks),
    }?;
    out.flush()
}

/// Writes all that is known of one network, for people.
pub(crate) fn write_network(out: &mut impl Write, network: &Network) -> io::Result<()> {
    let mut table = TextTable::of_fields();
    for (label, text) in network_fields(network) {
        table.row([label, &text]);
    }
    table.write(out)
}

fn table(networks: &[Network], start: Option<Timestamp>) -> TextTable {
    let is_used = |column: &Column| match column {
        Column::Vendor => networks.iter().any(|network| network.vendor.is_some()),
        _ => networks.is_empty() || networks.iter().any(|network| !column.cell(network).is_empty()),
    };
    let columns: Vec<Column> = Column::ALL.into_iter().filter(is_used).collect();
    let headings = columns.iter().map(|column| (column.heading(), column.align()));
    let headings: Vec<_> =
        start.map(|_| ("FOUND AFTER", Align::Right)).into_iter().chain(headings).collect();
    let mut table = TextTable::new(&headings);
    for network in networks {
        let delay = start.map(|start| network.first_seen.duration_since(start).unsigned_abs());
        let delay = delay.map(|delay| Micros::from(delay).to_string());
        table.row(delay.into_iter().chain(columns.iter().map(|column| column.cell(network))));
    }
    table
}
