//! A beacon's elements, for people.

use std::io::{self, Write};

use super::{Align, TextTable};
use model::Element;

/// With the other columns, that fits a line of 100 characters.
const BYTES_PER_LINE: usize = 16;

pub fn write_elements(out: &mut impl Write, elements: &[Element]) -> io::Result<()> {
    if elements.is_empty() {
        return writeln!(out, "No elements: the daemon holds no beacon of this network.");
    }
    let (left, right) = (Align::Left, Align::Right);
    let mut table =
        TextTable::new(&[("ID", right), ("ELEMENT", left), ("LEN", right), ("BYTES", left)]);
    for element in elements {
        let id = match element.extension_id {
            Some(extension) => format!("{}/{extension}", element.id),
            None => element.id.to_string(),
        };
        let remark = if element.incomplete { " (incomplete)" } else { "" };
        let name = format!("{}{remark}", element.name.as_deref().unwrap_or("-"));
        let bytes: Vec<_> = element.hex.as_bytes().chunks(2).map(String::from_utf8_lossy).collect();
        let mut lines = bytes.chunks(BYTES_PER_LINE).map(|line| line.join(" "));
        table.row([id, name, bytes.len().to_string(), lines.next().unwrap_or_default()]);
        lines.for_each(|line| table.row(["", "", "", &line]));
    }
    table.write(out)
}
