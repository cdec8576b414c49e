//! Reads what the kernel's scans have recently heard, on every radio. It starts no scan.

use std::collections::BTreeSet;

use model::Micros;

use super::clock::Clocks;
use super::device::Abilities;
use super::kernel::Kernel;
use super::phy::Phy;
use super::results::ScanResult;
use radio::Sink;

/// The kernel drops a result at this age too, unless a station is connected to that network.
const MAX_AGE: Micros = Micros::from_secs(30);

/// Hands over one frame for each network. A radio that does not answer is left out.
pub(super) fn hand_over(kernel: &Kernel, sink: Sink<'_>) {
    let mut seen = BTreeSet::new();
    for phy in Phy::all() {
        let clocks = Clocks::read();
        for mut result in results(kernel, &phy).unwrap_or_default() {
            if result.age <= MAX_AGE && seen.insert(result.bssid) {
                result.frames = result.frames.pop().into_iter().collect();
                result.hand_over(phy.index, clocks, sink);
            }
        }
    }
}

/// The cache belongs to the radio, and can be read through any of its interfaces.
fn results(kernel: &Kernel, phy: &Phy) -> Option<Vec<ScanResult>> {
    let device = kernel.device_with(phy, Abilities::default()).ok()?;
    let entries = kernel.scan_results(device.interfaces.first()?.index).ok()?;
    Some(entries.iter().filter_map(ScanResult::parse).collect())
}
