//! The Multiple BSSID element (9.4.2.45): networks that are described inside another's beacon.

use std::iter;

use super::bytes::le16;
use super::elements::{ElementIter, Elements, Tag, id};
use super::security::CAPABILITY_PRIVACY;
use super::{Announcement, Profile};
use model::Bssid;

/// Nontransmitted BSSID Profile. The subelements follow the MaxBSSID Indicator.
const PROFILE_SUBELEMENT: u8 = 0;

impl Announcement<'_> {
    /// The networks in its Multiple BSSID elements.
    pub fn nontransmitted(&self) -> impl Iterator<Item = (Bssid, Profile)> {
        let mut parts = ElementIter(self.body)
            .all_of(id::MULTIPLE_BSSID)
            .filter_map(<[u8]>::split_first)
            .flat_map(|(&bits, list)| {
                ElementIter(list).all_of(PROFILE_SUBELEMENT).zip(iter::repeat(bits))
            })
            .peekable();
        // A profile opens with its capabilities, and may continue in the next element.
        let continues =
            |(part, _): &(&[u8], u8)| part.first() != Some(&id::NONTRANSMITTED_CAPABILITIES);
        let cut_after_last = self.is_partial()
            && ElementIter(self.body).last().is_some_and(|(id, _)| id == id::MULTIPLE_BSSID);
        iter::from_fn(move || {
            loop {
                let (first, address_bits) = parts.next()?;
                let mut own = Elements::of(first);
                while let Some((part, _)) = parts.next_if(continues) {
                    own.add(part);
                }
                if cut_after_last && parts.peek().is_none() {
                    return None;
                }
                if let Some(network) = self.derive(own, address_bits) {
                    return Some(network);
                }
            }
        })
    }

    fn derive(&self, own: Elements, address_bits: u8) -> Option<(Bssid, Profile)> {
        let capabilities = le16(own.get(Tag::NontransmittedCapabilities)?, 0)?;
        // BSSID Index, then DTIM Period.
        let (&index, dtim) = own.get(Tag::MultipleBssidIndex)?.split_first()?;
        let bssid = address(self.bssid, address_bits, index)?;

        let mut inherited = self.elements;
        inherited.remove([Tag::Ssid, Tag::Tim, Tag::BasicMultiLink, Tag::OweTransition]);
        inherited.remove(not_inherited(own.get(Tag::NonInheritance).unwrap_or_default()));
        if capabilities & CAPABILITY_PRIVACY == 0 {
            inherited.remove([Tag::Rsn, Tag::RsnOverride, Tag::RsnOverride2, Tag::Wpa, Tag::Osen]);
        }
        let mut elements = own;
        elements.inherit(&inherited);
        let profile = Profile::read(self, &elements, Some(capabilities), index);
        Some((bssid, Profile { dtim_period: dtim.first().copied(), ..profile }))
    }
}

/// The transmitter's address with the index added to its lowest bits, wrapping within them.
fn address(transmitter: Bssid, bits: u8, index: u8) -> Option<Bssid> {
    let mask = u8::MAX.checked_shr(8_u8.checked_sub(bits)?.into())?;
    let Bssid(mut octets) = transmitter;
    octets[5] = octets[5] & !mask | octets[5].wrapping_add(index) & mask;
    (1..=mask).contains(&index).then_some(Bssid(octets))
}

/// Reads a Non-Inheritance element: a counted list of ids, then one of extension ids.
fn not_inherited(content: &[u8]) -> impl Iterator<Item = Tag> {
    fn counted(bytes: &[u8]) -> (&[u8], &[u8]) {
        let split = bytes.split_first().and_then(|(&len, rest)| rest.split_at_checked(len.into()));
        split.unwrap_or_default()
    }
    let (ids, rest) = counted(content);
    let (extensions, _) = counted(rest);
    let of_vendors = ids.contains(&id::VENDOR).then_some(Tag::OF_VENDORS);
    (ids.iter().copied().filter_map(Tag::of_id))
        .chain(extensions.iter().copied().filter_map(Tag::of_extension))
        .chain(of_vendors.into_iter().flatten())
}
