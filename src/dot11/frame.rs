//! An 802.11 frame: whether it arrived intact, where it ends, and its fixed fields.

use super::bytes::{array, le16};
use super::elements::{Elements, Tag, Walk, begins_protection};
use super::{Packet, Profile, Reception, Rejection};
use crate::units::{Bssid, Tu};

pub(super) const BEACON: u8 = 0x80;
pub(super) const PROBE_RESPONSE: u8 = 0x50;
const FLAG_PROTECTED: u8 = 0x40;
const FLAG_HT_CONTROL: u8 = 0x80;

const BSSID_AT: usize = 16;
const HEADER_LEN: usize = 24;
const HT_CONTROL_LEN: usize = 4;
/// The timestamp, the interval and the capabilities.
const FIXED_LEN: usize = 12;
const CHECKSUM_LEN: usize = 4;
/// An acknowledgement without its checksum.
const SHORTEST_FRAME: usize = 10;

/// A frame of any type that its radio did not flag as damaged.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame<'a> {
    pub reception: Reception,
    bytes: &'a [u8],
    /// How many bytes the snap length took.
    missing: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    Holds,
    /// The link header promises one, and the last four bytes are not it.
    Fails,
    Absent,
}

/// A beacon or a probe response.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Announcement<'a> {
    pub bssid: Bssid,
    pub is_beacon: bool,
    pub reception: Reception,
    /// The sender's clock, which tells one transmission from the next.
    pub tsf: Option<u64>,
    pub(super) interval: Option<Tu>,
    pub(super) capabilities: Option<u16>,
    pub(super) elements: Elements<'a>,
    /// All the elements, for the kinds that may repeat.
    pub(super) body: &'a [u8],
    /// Its end is missing, so that the absence of an element means nothing.
    pub is_cut: bool,
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn of(packet: &Packet<'a>) -> Result<Self, Rejection> {
        let (reception, bytes) = packet.link.split(packet.bytes).ok_or(Rejection::BadLinkHeader)?;
        if reception.is_bad {
            return Err(Rejection::FlaggedBad);
        }
        let missing = packet.original_len.saturating_sub(packet.bytes.len());
        Ok(Self { reception, bytes, missing })
    }

    pub fn is_announcement(&self) -> bool {
        matches!(self.bytes.first(), Some(&(BEACON | PROBE_RESPONSE)))
    }

    /// Tries the last four bytes even when nothing flags them: several link types cannot.
    #[inline]
    pub fn checksum(&self) -> Checksum {
        match self.bytes.split_last_chunk() {
            Some((covered, &sum)) if self.missing == 0 && covered.len() >= SHORTEST_FRAME => {
                if crc32fast::hash(covered) == u32::from_le_bytes(sum) {
                    Checksum::Holds
                } else if self.reception.has_checksum {
                    Checksum::Fails
                } else {
                    Checksum::Absent
                }
            }
            _ => Checksum::Absent,
        }
    }

    /// Reads a frame that [`Self::is_announcement`], given its [`Self::checksum`].
    #[inline]
    pub fn announcement(&self, checksum: Checksum) -> Result<Announcement<'a>, Rejection> {
        let header: [u8; HEADER_LEN] = array(self.bytes, 0).ok_or(Rejection::TooShort)?;
        let [subtype, flags, ..] = header;
        if flags & FLAG_PROTECTED != 0 {
            return Err(Rejection::Encrypted);
        }
        let fixed_at = HEADER_LEN + if flags & FLAG_HT_CONTROL == 0 { 0 } else { HT_CONTROL_LEN };
        let (body, is_cut) = match self.bytes.get(fixed_at + FIXED_LEN..) {
            Some(rest) => self.body(rest, checksum).ok_or(Rejection::TooShort)?,
            None if self.missing > 0 => (&[][..], true),
            None => return Err(Rejection::TooShort),
        };
        let mut elements = Elements::default();
        // Whatever the checksum says, a sender's own overrun must not make it WEP.
        let is_cut = begins_protection(elements.add(body)) || is_cut;
        Ok(Announcement {
            bssid: Bssid(array(&header, BSSID_AT).ok_or(Rejection::TooShort)?),
            is_beacon: subtype == BEACON,
            reception: self.reception,
            tsf: array(self.bytes, fixed_at).map(u64::from_le_bytes),
            interval: le16(self.bytes, fixed_at + 8).map(Tu),
            capabilities: le16(self.bytes, fixed_at + 10),
            elements,
            body,
            is_cut,
        })
    }

    /// The elements in what follows the fixed fields, and whether some are missing.
    fn body(&self, rest: &'a [u8], checksum: Checksum) -> Option<(&'a [u8], bool)> {
        let without = |tail: usize| rest.get(..rest.len().checked_sub(tail)?);
        if checksum == Checksum::Holds {
            return Some((without(CHECKSUM_LEN)?, false));
        }
        if self.missing > 0 {
            return match CHECKSUM_LEN.checked_sub(self.missing) {
                Some(kept) if self.reception.has_checksum => Some((without(kept)?, false)),
                _ => Some((rest, true)),
            };
        }
        // Sources append four bytes that are no checksum, flagged or not, and flag a checksum
        // without appending anything. Only the place where the elements end tells which.
        let (likelier, other) = match checksum {
            Checksum::Fails => (without(CHECKSUM_LEN), Some(rest)),
            _ => (Some(rest), without(CHECKSUM_LEN)),
        };
        let is_whole =
            |body: &&[u8]| Walk(body).ends_evenly() && !begins_protection(&rest[body.len()..]);
        let whole = [likelier, other].into_iter().flatten().find(is_whole);
        whole.map(|body| (body, false)).or(likelier.map(|body| (body, true)))
    }
}

impl Announcement<'_> {
    /// Whether it has elements that tell of other networks.
    pub fn names_others(&self) -> bool {
        self.elements.has(Tag::MultipleBssid) || self.elements.has(Tag::ReducedNeighborReport)
    }

    /// What it says about the network that sent it.
    pub fn profile(&self) -> Profile {
        Profile::read(self, &self.elements, self.capabilities)
    }
}
