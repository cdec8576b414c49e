//! The capabilities that this process holds.

use std::fs;

use rustix::thread::{CapabilitySet, capabilities};

use super::options::MethodChoice;

/// The capabilities that this method needs and this process lacks.
pub fn missing_capabilities(method: MethodChoice) -> Vec<&'static str> {
    // If they cannot be read, the kernel's own refusal will tell.
    let held = capabilities(None).map_or(CapabilitySet::all(), |sets| sets.effective);
    let needs = [
        ("CAP_NET_ADMIN", CapabilitySet::NET_ADMIN, true),
        ("CAP_NET_RAW", CapabilitySet::NET_RAW, method != MethodChoice::KernelScan),
    ];
    let missing =
        needs.into_iter().filter(|&(_, capability, needed)| needed && !held.contains(capability));
    missing.map(|(name, ..)| name).collect()
}

/// Whether it holds `CAP_NET_ADMIN` for certain. In a user namespace of its own, such as a
/// rootless container's, the capability may not extend to the radio.
pub(super) fn is_network_admin() -> bool {
    let maps_every_user = |map: String| map.split_whitespace().eq(["0", "0", "4294967295"]);
    missing_capabilities(MethodChoice::KernelScan).is_empty()
        && fs::read_to_string("/proc/self/uid_map").map_or(true, maps_every_user)
}
