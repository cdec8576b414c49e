//! A report for the terminal, or for a mail.

use std::cmp::Reverse;
use std::io::{self, Write};

use output::TextTable;

use crate::document::{Document, Importance, Row};

/// The short text shows at most so many rows of a table.
const MAX_ROWS: usize = 25;

/// Without `all`, only the summary and what happened.
pub(crate) fn write(out: &mut impl Write, document: &Document, all: bool) -> io::Result<()> {
    writeln!(out, "{}, {}\n", document.title, document.period)?;
    let mut summary = TextTable::of_fields();
    for (label, sentence) in &document.summary {
        summary.row([*label, sentence]);
    }
    summary.write(out)?;
    document.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))?;

    let mut has_more = false;
    for table in &document.tables {
        let mut rows: Vec<&Row> =
            table.rows.iter().filter(|row| all || row.importance > Importance::Record).collect();
        let left_out = if all { 0 } else { rows.len().saturating_sub(MAX_ROWS) };
        if left_out > 0 {
            rows.sort_by_key(|row| Reverse(row.importance));
            rows.truncate(MAX_ROWS);
        }
        has_more |= rows.len() < table.rows.len();
        if rows.is_empty() {
            continue;
        }
        let headings: Vec<_> =
            table.columns.iter().map(|(heading, _)| heading.to_uppercase()).collect();
        let columns = headings
            .iter()
            .zip(&table.columns)
            .map(|(heading, &(_, align))| (heading.as_str(), align));
        let mut text = TextTable::new(&columns.collect::<Vec<_>>());
        rows.iter().for_each(|row| text.row(&row.cells));
        writeln!(out, "\n{}", table.heading)?;
        text.write(out)?;
        if left_out > 0 {
            writeln!(out, "and {left_out} more")?;
        }
    }
    if has_more {
        writeln!(out, "\n--all lists every network, gap and sweep.")?;
    }
    Ok(())
}
