//! An 802.11 frame: its subtype, whether it arrived intact, where it ends, and its fixed fields.

use super::announcement::{Announcement, Ending, Subtype};
use super::bytes::{array, le16, le64};
use super::elements::{ElementIter, Elements, begins_operation, begins_security};
use super::{Packet, Profile, Rejection, RxInfo, fils};
use model::{Bssid, Tu};

/// The first octet of Frame Control (9.2.4.1): protocol version 0, the type and the subtype.
pub(super) mod frame_control {
    pub const ASSOCIATION_REQUEST: u8 = 0x00;
    pub const ASSOCIATION_RESPONSE: u8 = 0x10;
    pub const REASSOCIATION_REQUEST: u8 = 0x20;
    pub const REASSOCIATION_RESPONSE: u8 = 0x30;
    pub const PROBE_RESPONSE: u8 = 0x50;
    pub const BEACON: u8 = 0x80;
    pub const ACTION: u8 = 0xd0;
    pub const DMG_BEACON: u8 = 0x0c;
    pub const S1G_BEACON: u8 = 0x1c;
}

// The second octet of Frame Control.
const FLAG_PROTECTED: u8 = 0x40;
const FLAG_HT_CONTROL: u8 = 0x80;

// The header of a management frame (9.3.3.1).
pub(super) const RECEIVER_AT: usize = 4;
pub(super) const TRANSMITTER_AT: usize = 10;
const BSSID_AT: usize = 16;
pub(super) const HEADER_LEN: usize = 24;
const HT_CONTROL_LEN: usize = 4;

// The body of a beacon or probe response (9.3.3.2) starts with Timestamp, Beacon Interval and
// Capability Information.
pub(super) const INTERVAL_AT: usize = 8;
const CAPABILITIES_AT: usize = 10;
pub(super) const FIXED_LEN: usize = 12;

pub(super) const FCS_LEN: usize = 4;
/// An Ack frame without its FCS.
const MIN_FRAME_LEN: usize = 10;

/// A frame of any type that its radio did not flag as damaged.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub rx: RxInfo,
    pub(super) bytes: &'a [u8],
    /// How many bytes the snap length took.
    pub(super) missing: usize,
}

/// The state of the frame check sequence (FCS).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    Holds,
    /// The link header promises one, and the last four bytes are not it.
    Fails,
    Absent,
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn of(packet: &Packet<'a>) -> Result<Self, Rejection> {
        let (rx, bytes) = packet.link.split(packet.bytes).ok_or(Rejection::BadLinkHeader)?;
        if rx.is_bad {
            return Err(Rejection::FlaggedBad);
        }
        let missing = packet.original_len.saturating_sub(packet.bytes.len());
        Ok(Self { rx, bytes, missing })
    }

    #[inline]
    pub fn subtype(&self) -> Subtype {
        use frame_control::*;
        match self.bytes.first().copied() {
            Some(BEACON) => Subtype::Beacon,
            Some(PROBE_RESPONSE) => Subtype::ProbeResponse,
            Some(ACTION) if self.payload().is_ok_and(fils::is_discovery) => Subtype::FilsDiscovery,
            Some(
                ASSOCIATION_REQUEST
                | ASSOCIATION_RESPONSE
                | REASSOCIATION_REQUEST
                | REASSOCIATION_RESPONSE,
            ) => Subtype::Association,
            Some(DMG_BEACON) => Subtype::DmgBeacon,
            Some(S1G_BEACON) => Subtype::S1gBeacon,
            _ => Subtype::Other,
        }
    }

    /// Address 3 of a management frame.
    #[inline]
    pub fn bssid(&self) -> Option<Bssid> {
        array(self.bytes, BSSID_AT).map(Bssid)
    }

    /// Tries the last four bytes even when nothing flags them: several link types cannot.
    #[inline]
    pub fn checksum(&self) -> Checksum {
        match self.bytes.split_last_chunk() {
            Some((covered, &fcs)) if self.missing == 0 && covered.len() >= MIN_FRAME_LEN => {
                if crc32fast::hash(covered) == u32::from_le_bytes(fcs) {
                    Checksum::Holds
                } else if self.rx.has_checksum {
                    Checksum::Fails
                } else {
                    Checksum::Absent
                }
            }
            _ => Checksum::Absent,
        }
    }

    /// What follows the header of a management frame, with the FCS if there is one.
    #[inline]
    pub(super) fn payload(&self) -> Result<&'a [u8], Rejection> {
        let (&[_, flags, ..], rest) =
            self.bytes.split_first_chunk::<HEADER_LEN>().ok_or(Rejection::TooShort)?;
        if flags & FLAG_PROTECTED != 0 {
            return Err(Rejection::Encrypted);
        }
        let ht_control_len = if flags & FLAG_HT_CONTROL == 0 { 0 } else { HT_CONTROL_LEN };
        Ok(rest.get(ht_control_len..).unwrap_or_default())
    }

    /// Reads a frame whose subtype [`Subtype::is_announcement`], given its [`Self::checksum`].
    pub fn announcement(&self, checksum: Checksum) -> Result<Announcement<'a>, Rejection> {
        let payload = self.payload()?;
        let (bssid, subtype) = (self.bssid().ok_or(Rejection::TooShort)?, self.subtype());
        if subtype == Subtype::FilsDiscovery {
            let fcs_len = if checksum == Checksum::Holds { FCS_LEN } else { 0 };
            let action = &payload[..payload.len().saturating_sub(fcs_len)];
            return fils::read(bssid, self.rx, action).ok_or(Rejection::TooShort);
        }
        let (body, ending) = match payload.get(FIXED_LEN..) {
            Some(rest) => self.body(rest, checksum).ok_or(Rejection::TooShort)?,
            None if self.missing > 0 => (&[][..], Ending::Cut),
            None => return Err(Rejection::TooShort),
        };
        let mut elements = Elements::default();
        let remainder = elements.add(body);
        // Even with a valid checksum, a broken element counts as unknown, not as absent.
        let is_needed = begins_security(remainder) || begins_operation(remainder);
        Ok(Announcement {
            bssid,
            subtype,
            rx: self.rx,
            tsf: le64(payload, 0),
            interval: le16(payload, INTERVAL_AT).map(Tu),
            capabilities: le16(payload, CAPABILITIES_AT),
            fils: None,
            elements,
            body,
            ending: if is_needed { Ending::Cut } else { ending },
        })
    }

    /// The elements in what follows the fixed fields.
    fn body(&self, rest: &'a [u8], checksum: Checksum) -> Option<(&'a [u8], Ending)> {
        let without = |tail: usize| rest.get(..rest.len().checked_sub(tail)?);
        if checksum == Checksum::Holds {
            return Some((without(FCS_LEN)?, Ending::Whole));
        }
        if self.missing > 0 {
            return match FCS_LEN.checked_sub(self.missing) {
                Some(kept) if self.rx.has_checksum => Some((without(kept)?, Ending::Whole)),
                _ => Some((rest, Ending::Cut)),
            };
        }
        // Sources append four bytes that are no checksum, flagged or not, and flag a checksum
        // without appending anything. Only the place where the elements end tells which.
        let (likelier, other) = match checksum {
            Checksum::Fails => (without(FCS_LEN), Some(rest)),
            _ => (Some(rest), without(FCS_LEN)),
        };
        let is_whole = |body: &&[u8]| {
            ElementIter(body).remainder().is_empty() && !begins_security(&rest[body.len()..])
        };
        match [likelier, other].into_iter().flatten().find(is_whole) {
            Some(body) => Some((body, Ending::Whole)),
            None => Some((likelier?, Ending::FaultyElement)),
        }
    }
}

impl Announcement<'_> {
    /// What it says about the network that sent it.
    pub fn profile(&self) -> Profile {
        match self.fils {
            Some(fields) => fields.profile(self),
            None => Profile::read(self, &self.elements, self.capabilities, 0),
        }
    }
}
