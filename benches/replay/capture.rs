//! Writes the capture that `benches/replay.sh` reads to standard output: `replay_capture FRAMES`.

mod busy_capture;

use std::io::{self, BufWriter};

use anyhow::Context;

fn main() -> anyhow::Result<()> {
    let frames = std::env::args().nth(1).context("give the number of frames")?.parse()?;
    let mut out = BufWriter::new(io::stdout().lock());
    Ok(busy_capture::write_sample(&mut out, frames)?)
}
