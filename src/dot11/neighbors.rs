//! The Reduced Neighbor Report (9.4.2.170), by which a network points to others, mostly on 6 GHz.

use std::iter;

use super::bytes::{array, le32};
use super::details::{LINK_ID_BITS, Mld, OtherLink};
use super::elements::{ElementIter, Tag, id};
use super::{Announcement, Details, Name, Profile, channel};
use model::{Bssid, Frequency};

/// TBTT Information Field Type, in the TBTT Information Header. Only type 0 describes a network.
const FIELD_TYPE_BITS: u8 = 0x03;

// The BSS Parameters subfield.
const SAME_SSID: u8 = 0x02;
const MULTIPLE_BSSID: u8 = 0x04;
const TRANSMITTED_BSSID: u8 = 0x08;
const COLOCATED_AP: u8 = 0x40;

/// A TBTT Information field that has a BSSID.
#[derive(Clone, Copy)]
pub(super) struct ReportedNetwork {
    pub bssid: Bssid,
    channel: Option<Frequency>,
    short_ssid: Option<u32>,
    bss_parameters: u8,
    /// AP MLD ID and Link ID, from the MLD Parameters subfield.
    mld: Option<(u8, u8)>,
}

impl ReportedNetwork {
    /// Only its length tells which subfields follow the TBTT Offset and the BSSID.
    fn read(channel: Option<Frequency>, field: &[u8]) -> Option<Self> {
        let (short_ssid, bss_parameters) = match field.len() {
            7..=9 => (None, field.get(7)),
            11.. => (le32(field, 7), field.get(11)),
            _ => return None,
        };
        Some(Self {
            bssid: Bssid(array(field, 1)?),
            channel,
            short_ssid,
            bss_parameters: bss_parameters.copied().unwrap_or(0),
            mld: array(field, 13).map(|[mld_id, link, _]| (mld_id, link & LINK_ID_BITS)),
        })
    }

    /// Whether it is in the same device as the sender.
    pub fn is_colocated(self) -> bool {
        self.bss_parameters & COLOCATED_AP != 0
    }

    /// The AP MLD ID is the BSSID index of the network whose MLD the entry belongs to.
    pub fn link_of(self, bssid_index: u8) -> Option<OtherLink> {
        let (_, id) = self.mld.filter(|&(mld_id, _)| mld_id == bssid_index && mld_id != u8::MAX)?;
        Some(OtherLink { id, bssid: self.bssid, freq: self.channel })
    }
}

impl Announcement<'_> {
    /// The networks whose addresses its Reduced Neighbor Reports give.
    pub fn neighbors(&self) -> impl Iterator<Item = (Bssid, Profile)> {
        self.reported().map(|entry| (entry.bssid, self.neighbor(entry)))
    }

    pub(super) fn reported(&self) -> impl Iterator<Item = ReportedNetwork> {
        let reports = ElementIter(self.body).all_of(id::REDUCED_NEIGHBOR_REPORT);
        let is_other =
            |entry: &ReportedNetwork| ![self.bssid.0, [0; 6], [0xff; 6]].contains(&entry.bssid.0);
        let entries =
            reports.flat_map(fields).filter_map(|(freq, field)| ReportedNetwork::read(freq, field));
        entries.filter(is_other)
    }

    fn neighbor(&self, entry: ReportedNetwork) -> Profile {
        // A report holds only a hash of the name, so the name is known only if it is the sender's.
        let is_shared = |own: &Name| {
            entry.bss_parameters & SAME_SSID != 0
                || entry.short_ssid.is_some_and(|hash| hash == crc32fast::hash(own.as_bytes()))
        };
        let transmits = MULTIPLE_BSSID | TRANSMITTED_BSSID;
        let in_own_mld = entry.link_of(0).zip(Mld::read(&self.elements));
        let details = Details {
            mld: in_own_mld.map(|(link, mld)| Mld { link_id: Some(link.id), ..mld }),
            colocated: entry.is_colocated().then_some(self.bssid).into_iter().collect(),
            transmitted_bssid: (entry.bss_parameters & transmits == transmits)
                .then_some(entry.bssid),
            ..Details::default()
        };
        let name = self.elements.get(Tag::Ssid).and_then(Name::new).filter(is_shared);
        Profile { name, channel: entry.channel, details, ..Profile::default() }
    }
}

/// A report is a list of Neighbor AP Information fields. Each has a header, an operating class, a
/// channel number, and TBTT Information fields of equal length.
pub(super) fn fields(mut report: &[u8]) -> impl Iterator<Item = (Option<Frequency>, &[u8])> {
    let groups = iter::from_fn(move || {
        let (&[header, len, class, number], rest) = report.split_first_chunk()?;
        let (count, len) = (usize::from(header >> 4) + 1, usize::from(len));
        let (fields, rest) = rest.split_at_checked(count * len)?;
        report = rest;
        let known = if header & FIELD_TYPE_BITS == 0 { fields } else { &[] };
        let channel = channel::in_operating_class(class, number);
        Some(iter::repeat(channel).zip(known.chunks(len.max(1))))
    });
    groups.flatten()
}
