//! The ways in which commands write their data.

pub mod wording;

mod airodump;
mod cells;
mod csv;
mod detail;
mod elements;
mod file;
mod grouping;
mod json;
mod list;
mod selection;
mod table;
#[cfg(test)]
mod tests;

pub use cells::{Column, local_time};
pub use csv::{inert, write_csv, write_csv_row};
pub use detail::network_fields;
pub use elements::write_elements;
pub use file::replace_file;
pub use grouping::Grouping;
pub use json::{write_json, write_json_line};
pub use list::{ListArgs, ListFormat, write_network, write_networks};
pub use selection::{Selection, SortKey};
pub use table::{Align, TextTable};

/// The formats of data that is not a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
}
