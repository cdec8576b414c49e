//! A JSON object that ends with an array, written one item a line as the items come.

use std::io::{self, Write};

use serde::Serialize;

pub(crate) struct JsonList<'a, W> {
    out: &'a mut W,
    separator: &'static str,
}

impl<'a, W: Write> JsonList<'a, W> {
    /// `members` are those before the array, each with its comma.
    pub fn begin(out: &'a mut W, members: &str, name: &str, simulated: bool) -> io::Result<Self> {
        let mark = if simulated { r#""simulated":true,"# } else { "" };
        write!(out, r#"{{{members}{mark}"{name}":["#)?;
        Ok(Self { out, separator: "\n" })
    }

    pub fn push(&mut self, item: &impl Serialize) -> io::Result<()> {
        self.out.write_all(std::mem::replace(&mut self.separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut *self.out, item)?)
    }

    pub fn end(self) -> io::Result<()> {
        writeln!(self.out, "\n]}}")
    }
}
