//! The Reduced Neighbor Report, by which a network points to others, mostly on 6 GHz.

use std::iter;

use super::bytes::{array, le32};
use super::elements::{Tag, Walk, id};
use super::{Announcement, Name, Profile};
use crate::units::{Band, Bssid, Frequency};

const FIELD_TYPE: u8 = 0x03;
const SAME_SSID: u8 = 0x02;

impl Announcement<'_> {
    /// The networks whose addresses its Reduced Neighbor Reports give.
    pub fn neighbors(&self) -> impl Iterator<Item = (Bssid, Profile)> {
        let entries = Walk(self.body).all_of(id::REDUCED_NEIGHBOR_REPORT).flat_map(entries);
        entries.filter_map(|(channel, entry)| self.neighbor(channel, entry))
    }

    fn neighbor(&self, channel: Option<Frequency>, entry: &[u8]) -> Option<(Bssid, Profile)> {
        // Only its length tells which fields an entry has.
        let (short_ssid, parameters) = match entry.len() {
            7..=9 => (None, entry.get(7)),
            11.. => (le32(entry, 7), entry.get(11)),
            _ => return None,
        };
        let address =
            array(entry, 1).filter(|it| ![self.bssid.0, [0; 6], [0xff; 6]].contains(it))?;
        // A report holds only a hash of the name, so the name is known only if it is the sender's.
        let is_shared = |own: &Name| {
            parameters.is_some_and(|bits| bits & SAME_SSID != 0)
                || short_ssid.is_some_and(|hash| hash == crc32fast::hash(own.as_bytes()))
        };
        let name = self.elements.get(Tag::Ssid).and_then(Name::new).filter(is_shared);
        Some((Bssid(address), Profile { name, channel, ..Profile::default() }))
    }
}

/// A report is a row of groups, each with a channel and some entries of equal length.
fn entries(mut report: &[u8]) -> impl Iterator<Item = (Option<Frequency>, &[u8])> {
    let groups = iter::from_fn(move || {
        let (&[header, len, class, number], rest) = report.split_first_chunk()?;
        let (count, len) = (usize::from(header >> 4) + 1, usize::from(len));
        let (group, rest) = rest.split_at_checked(count * len)?;
        report = rest;
        let known = if header & FIELD_TYPE == 0 { group } else { &[] };
        let channel = band_of_class(class).and_then(|band| band.frequency(number));
        Some(iter::repeat(channel).zip(known.chunks(len.max(1))))
    });
    groups.flatten()
}

/// By the global table of operating classes.
fn band_of_class(class: u8) -> Option<Band> {
    match class {
        81..=84 => Some(Band::Ghz2),
        115..=130 => Some(Band::Ghz5),
        131..=137 => Some(Band::Ghz6),
        _ => None,
    }
}
