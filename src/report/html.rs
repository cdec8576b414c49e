//! A report as one HTML file that prints well. It has no script, and loads nothing.

use std::fmt::{self, Display, Write};

use model::Stretch;
use output::Align;

use crate::document::{Document, Importance, Table};
use crate::listening::GapReason;
use crate::report::{Origin, Report};
use crate::words::time;

const STYLE: &str = include_str!("report.css");
/// The columns whose text may be long. All others stay on one line.
const WRAPPING_COLUMNS: [&str; 8] =
    ["Name", "Access point", "Note", "What", "Change", "Cause", "Guarantee", "Channels"];

impl Report {
    /// The whole report, as a document of its own.
    pub fn html(&self) -> String {
        Page { report: self, document: Document::of(self) }.to_string()
    }
}

struct Page<'a> {
    report: &'a Report,
    document: Document,
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (title, period) = (Escaped(&self.document.title), Escaped(&self.document.period));
        write!(
            f,
            r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}, {period}</title>
<style>{STYLE}</style>
<main>
<h1>{title}</h1>
<p class="period">{period}</p>
"#
        )?;
        for note in &self.document.notes {
            writeln!(f, r#"<p class="note">{}</p>"#, Escaped(note))?;
        }
        f.write_str("<dl>\n")?;
        for (label, sentence) in &self.document.summary {
            writeln!(f, "<dt>{label}</dt><dd>{}</dd>", Escaped(sentence))?;
        }
        f.write_str("</dl>\n")?;
        if self.report.origin != Origin::Table {
            write_timeline(f, self.report)?;
        }
        self.document.tables.iter().try_for_each(|table| write_table(f, table))?;
        writeln!(
            f,
            "<footer>Made by beaconwatch {}. It heard only what reached its radios. A sweep \
             guarantees listening, and a beacon can still be lost on the air. Beacons do not show \
             whether a network is connected to your wired network.</footer>\n</main>\n</html>",
            env!("CARGO_PKG_VERSION")
        )
    }
}

/// A bar for the period, with a mark for each gap.
fn write_timeline(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    /// Every gap is drawn at least this wide, in percent, so that a short one can be seen.
    const MIN_WIDTH: f64 = 0.1;
    let whole_s = Stretch { start: report.since, end: report.until }.seconds().max(1.0);
    let percent = |start, end| 100.0 * Stretch { start, end }.seconds() / whole_s;
    f.write_str(r#"<figure><svg role="img" aria-label="When the sensor listened"><rect class="listened" width="100%" height="100%"/>"#)?;
    let mut drawn_to = f64::MIN;
    for gap in &report.listening.gaps {
        let (x, width) =
            (percent(report.since, gap.during.start), percent(gap.during.start, gap.during.end));
        let is_partial = gap.reason == GapReason::SensorSilent;
        if x + width > drawn_to {
            let (width, height) = (width.max(MIN_WIDTH), if is_partial { 50 } else { 100 });
            write!(f, r#"<rect class="gap" x="{x:.2}%" width="{width:.2}%" height="{height}%"/>"#)?;
            drawn_to = if is_partial { drawn_to } else { x + width };
        }
    }
    writeln!(
        f,
        "</svg><figcaption><span>{}</span><span>Dark: listening. Light: a gap.</span><span>{}</span></figcaption></figure>",
        time(report.since),
        time(report.until)
    )
}

fn write_table(f: &mut fmt::Formatter<'_>, table: &Table) -> fmt::Result {
    let class = |&(heading, align): &(&str, Align)| match align {
        Align::Right => r#" class="number""#,
        Align::Left if WRAPPING_COLUMNS.contains(&heading) => r#" class="text""#,
        Align::Left => "",
    };
    write!(
        f,
        "<h2>{} <small>({})</small></h2>\n<table><thead><tr>",
        table.heading,
        table.rows.len()
    )?;
    for column in &table.columns {
        write!(f, "<th{}>{}</th>", class(column), column.0)?;
    }
    f.write_str("</tr></thead>\n<tbody>\n")?;
    let mut rows: Vec<_> = table.rows.iter().collect();
    if rows.len() > table.max_printed {
        rows.sort_by_key(|row| std::cmp::Reverse(row.importance));
        rows.truncate(table.max_printed);
    }
    for row in &rows {
        f.write_str(if row.importance == Importance::Fault {
            r#"<tr class="fault">"#
        } else {
            "<tr>"
        })?;
        for (column, cell) in table.columns.iter().zip(&row.cells) {
            write!(f, "<td{}>{}</td>", class(column), Escaped(cell))?;
        }
        f.write_str("</tr>\n")?;
    }
    f.write_str("</tbody></table>\n")?;
    match table.rows.len() - rows.len() {
        0 => Ok(()),
        more => writeln!(f, "<p>And {more} more, which the report in JSON lists.</p>"),
    }
}

/// Text that stays text in an element's content.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            other => f.write_char(other),
        })
    }
}
