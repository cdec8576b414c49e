//! Writes a value as JSON.

use std::io;
use std::io::Write;

use serde::Serialize;

/// Writes one indented JSON document. A closed pipe stays an `io::Error`.
pub fn write_json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Writes JSON on a single line.
pub fn write_json_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
