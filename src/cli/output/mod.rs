//! The ways in which commands write their data.

mod airodump;
mod cells;
mod csv;
mod detail;
mod elements;
mod grouping;
mod list;
mod selection;
mod table;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use serde::Serialize;

pub(crate) use cells::{Column, local_time};
pub(crate) use csv::{inert, write_csv};
pub(crate) use detail::network_fields;
pub(crate) use elements::write_elements;
pub(crate) use grouping::Grouping;
pub(crate) use list::{ListArgs, ListFormat, write_network, write_networks};
pub(crate) use selection::{Selection, SortKey};
pub(crate) use table::{Align, TextTable};

/// The formats of data that is not a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Table,
    Json,
}

/// Writes one indented JSON document. A closed pipe stays an `io::Error`.
pub(crate) fn write_json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Writes JSON on a single line.
pub(crate) fn write_json_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
