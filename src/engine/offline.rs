//! Reads a capture with no daemon, as fast as it goes: whole, or through a schedule.

use super::radio_loop::RadioLoop;
use super::{EventSink, SharedScanner, sources};
use capture::Reader;
use dot11::Packet;
use model::{FrameCounts, Micros, Moment, Network, Status};
use position::CaptureReadings;
use program::exit::Misuse;
use radio::Radio;
use radio::emulated::Hardware;
use scan::Scanner;
use scan::table::{Change, Sighting, Table};

/// In a capture that is read whole, a network gets a reception only if so many beacons were due.
const MIN_DUE: f64 = 8.0;

/// How many networks are read from captures unless the user asks for more. They fit in 1 GiB.
pub const DEFAULT_MAX_NETWORKS: u32 = 100_000;

/// What was heard in a capture. A network's `first_seen` tells when.
pub struct Replayed {
    pub networks: Vec<Network>,
    pub overflowed: bool,
    /// Only where every frame was looked at.
    pub frames: Option<FrameCounts>,
    /// Only where a schedule ran.
    pub status: Option<Status>,
    /// Empty through a schedule.
    pub readings: CaptureReadings,
    pub warnings: Vec<String>,
}

/// Takes every frame.
pub fn read_whole(reader: Reader, capacity: usize) -> anyhow::Result<Replayed> {
    read_whole_with(reader, capacity, |_, _, _| {})
}

/// The same, and shows `inspect` each packet, with what the table made of it.
pub fn read_whole_with(
    mut reader: Reader,
    capacity: usize,
    mut inspect: impl FnMut(&Packet, Option<&Sighting>, &[Change]),
) -> anyhow::Result<Replayed> {
    let (mut table, mut changes) = (Table::new(capacity), Vec::new());
    let mut readings = CaptureReadings::default();
    while let Some(packet) = reader.next()? {
        let sighting = table.hear(&packet, &mut changes);
        inspect(&packet, sighting.as_ref(), &changes);
        for change in &changes {
            if let Change::Removed(network) = change {
                readings.remove(network.bssid);
            }
        }
        changes.clear();
        if let Some(sighting) = sighting {
            readings.add(sighting.bssid, &packet);
        }
    }
    let mut warnings = reader.warnings();
    warnings.extend(table.checksum_warning());
    match table.unread_beacons() {
        Some(unread) if table.present() == 0 => return Err(unread.into()),
        unread => warnings.extend(unread.map(|unread| unread.to_string())),
    }
    let mut networks: Vec<_> = table.networks().collect();
    add_receptions(&mut networks);
    for network in &mut networks {
        let strongest = readings.of(network).next().map(|reading| reading.position);
        network.position = strongest;
    }
    let (overflowed, frames) = (table.evicted() > 0, Some(table.frame_counts()));
    Ok(Replayed { networks, overflowed, frames, status: None, readings, warnings })
}

/// A capture does not say when its radio listened. If all of it is from one channel, the radio
/// stayed there, and each beacon between a network's first and last frame was listened for.
fn add_receptions(networks: &mut [Network]) {
    let mut heard =
        networks.iter().filter(|network| network.beacons > 0).map(|network| network.heard_mhz);
    let first = heard.next().flatten();
    if first.is_none() || heard.any(|freq| freq != first) {
        return;
    }
    for network in networks.iter_mut().filter(|network| network.beacons > 0) {
        let period = network.beacon_interval_tu.map_or(Micros::ZERO, Micros::from).as_secs_f64();
        let due = network.last_seen.duration_since(network.first_seen).as_secs_f64() / period;
        let share = ((network.beacons - 1) as f64 / due).min(1.0);
        let is_known = due.is_finite() && due >= MIN_DUE;
        network.reception = is_known.then(|| (share * 1000.0).round() / 1000.0);
    }
}

/// Takes what one emulated radio would have heard. `after_step` may empty the sink,
/// and its error ends the replay.
pub fn replay<S: EventSink>(
    reader: Reader,
    settings: scan::Settings,
    hardware: Hardware,
    sink: S,
    mut after_step: impl FnMut(&S) -> anyhow::Result<()>,
) -> anyhow::Result<Replayed> {
    let radio = sources::recorded(reader, hardware, Moment(0));
    let scanner = Scanner::new(settings, radio.now(), radio.wall_time());
    let shared = SharedScanner::new(scanner.map_err(|error| Misuse(error.to_string()))?, sink);
    let mut radio_loop = RadioLoop::new(&shared, String::new(), Box::new(radio));
    while radio_loop.step(&shared).is_ok() {
        after_step(&shared.sink)?;
    }
    after_step(&shared.sink)?;
    let status = shared.with(|scanner| scanner.status(radio_loop.now()));
    Ok(shared.with(|scanner| Replayed {
        networks: scanner.table().networks().collect(),
        overflowed: scanner.table().evicted() > 0,
        frames: None,
        readings: CaptureReadings::default(),
        warnings: status.troubles.clone(),
        status: Some(status),
    }))
}
