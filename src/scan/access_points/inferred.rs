//! Guesses which BSSIDs belong to one device when they do not say so. They must have neighbouring
//! addresses, and the same TSF timer or AP name.
//!
//! Devices of one batch have neighbouring addresses too, share a default name, and start their
//! clocks together after a power cut. So a group is dropped whole if it looks like several devices.

use std::collections::HashMap;

use super::{Evidence, Link, connected};
use model::{Bssid, Kind, Network};

/// A device's addresses differ by less than this in their last octet: 16 for each of two radios.
const MAX_ADDRESS_DISTANCE: u8 = 32;
const LOCALLY_ADMINISTERED: u8 = 0x02;
/// Uptimes are rounded down to a second, and the timers of one radio's BSSs differ a little.
const MAX_CLOCK_DIFFERENCE_MS: u64 = 1_250;
/// Some senders reset their timer all the time, and some put the wall clock into it.
const PLAUSIBLE_UPTIME_S: std::ops::Range<u64> = 10..10 * 365 * 86_400;
/// The BSSs of one radio share its antennas.
const MAX_SIGNAL_DIFFERENCE_DB: f64 = 8.0;
/// No more addresses than this are compared in pairs, so that forged ones cost little.
const MAX_CANDIDATES: usize = 64;

pub(super) fn links(networks: &[Network]) -> Vec<Link> {
    let is_candidate = |&index: &usize| networks[index].kind == Some(Kind::AccessPoint);
    // What a lost network last announced may contradict what its device announces now.
    let key = |&index: &usize| {
        let Network { bssid: Bssid([_, middle @ .., _]), lost, .. } = networks[index];
        (middle, lost)
    };
    let mut candidates: Vec<_> = (0..networks.len()).filter(is_candidate).collect();
    candidates.sort_by_cached_key(key);
    let blocks = candidates.chunk_by(|one, other| key(one) == key(other));
    let blocks = blocks.filter(|block| (2..=MAX_CANDIDATES).contains(&block.len()));
    blocks.flat_map(|block| links_within(block, networks)).collect()
}

/// `block` holds the places of networks whose addresses have the same four middle octets.
fn links_within(block: &[usize], networks: &[Network]) -> Vec<Link> {
    let network = |member: usize| &networks[block[member]];
    let mut links = Vec::new();
    for (one, other) in (0..block.len()).flat_map(|one| (0..one).map(move |other| (one, other))) {
        links.extend(evidence(network(one), network(other)).map(|evidence| (one, other, evidence)));
    }
    let mut is_accepted = vec![false; block.len()];
    for members in connected(block.len(), &links) {
        if can_be_one_device(members.iter().map(|&member| network(member))) {
            members.into_iter().for_each(|member| is_accepted[member] = true);
        }
    }
    let accepted = links.into_iter().filter(|&(one, ..)| is_accepted[one]);
    accepted.map(|(one, other, evidence)| (block[one], block[other], evidence)).collect()
}

fn evidence(one: &Network, other: &Network) -> Option<Evidence> {
    let signals = one.signal_mean_dbm.zip(other.signal_mean_dbm);
    let are_apart = one.freq_mhz == other.freq_mhz
        && signals.is_some_and(|(one, other)| (one - other).abs() > MAX_SIGNAL_DIFFERENCE_DB);
    let differ = |field: fn(&Network) -> Option<&String>| {
        field(one).zip(field(other)).is_some_and(|(one, other)| one != other)
    };
    if !are_neighbours(one.bssid, other.bssid)
        || are_apart
        || differ(|network| network.ap_name.as_ref())
    {
        return None;
    }
    let clock_difference = started_ms(one).zip(started_ms(other)).map(|(a, b)| a.abs_diff(b));
    if one.ap_name.is_some() && one.ap_name == other.ap_name {
        Some(Evidence::ApName)
    } else {
        clock_difference.filter(|&ms| ms <= MAX_CLOCK_DIFFERENCE_MS).map(|_| Evidence::Clock)
    }
}

/// Vendors count up in the last octet, or derive local addresses by changing the first.
fn are_neighbours(Bssid(one): Bssid, Bssid(other): Bssid) -> bool {
    (one[0] == other[0] || (one[0] | other[0]) & LOCALLY_ADMINISTERED != 0)
        && one[5].abs_diff(other[5]) < MAX_ADDRESS_DISTANCE
}

/// When its TSF timer was 0.
fn started_ms(network: &Network) -> Option<i64> {
    let uptime = network.uptime_s.filter(|uptime| PLAUSIBLE_UPTIME_S.contains(uptime))?;
    Some(network.last_seen.as_millisecond() - uptime.cast_signed() * 1000)
}

/// One device has one channel in each band, offers each name once there, and has one name itself.
/// Some have two radios in a band; they are missed, as they look like two devices of one batch.
fn can_be_one_device<'a>(mut members: impl Iterator<Item = &'a Network>) -> bool {
    let (mut channels, mut names, mut ap_name) = (HashMap::new(), Vec::new(), None);
    members.all(|network| {
        let name = network.ssid_hex.as_ref().map(|name| (network.band, name));
        let is_repeated = name.is_some_and(|name| names.contains(&name));
        names.extend(name);
        let own_name = network.ap_name.as_ref();
        *channels.entry(network.band).or_insert(network.freq_mhz) == network.freq_mhz
            && !is_repeated
            && own_name.is_none_or(|name| *ap_name.get_or_insert(name) == name)
    })
}
