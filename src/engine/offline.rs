//! Runs a schedule over a capture, as fast as it goes.

use super::radio_loop::RadioLoop;
use super::{SharedScanner, sources};
use crate::capture::Reader;
use crate::exit::Misuse;
use crate::radio::Radio;
use crate::scan::values::{FrameCounts, Network};
use crate::scan::{self, Scanner};
use crate::schedule::live;
use crate::units::{Micros, Moment};

/// What was heard in a capture. A network's `first_seen` tells when.
pub(crate) struct Replayed {
    pub networks: Vec<Network>,
    pub overflowed: bool,
    /// Only where every frame was looked at.
    pub frames: Option<FrameCounts>,
    pub warnings: Vec<String>,
}

pub(crate) fn replay(
    reader: Reader,
    planner: live::Settings,
    switch: Micros,
    max_networks: usize,
) -> anyhow::Result<Replayed> {
    let radio = sources::recorded("the capture", reader, switch, Moment(0));
    let settings = scan::Settings { planner, max_networks, ..Default::default() };
    let scanner = Scanner::new(settings, radio.now(), radio.wall_time());
    let shared = SharedScanner::new(scanner.map_err(|error| Misuse(error.to_string()))?, ());
    let mut radio_loop = RadioLoop::new(&shared, String::new(), Box::new(radio));
    while radio_loop.step(&shared).is_ok() {}
    Ok(shared.with(|scanner| Replayed {
        networks: scanner.table().networks().collect(),
        overflowed: scanner.table().evicted() > 0,
        frames: None,
        warnings: scanner.status(radio_loop.now()).troubles,
    }))
}
