//! Turns captured bytes into what a beacon says. No I/O.
//!
//! A [`Packet`] loses its link header to become a [`Frame`]. A beacon, probe response or FILS
//! Discovery frame becomes an [`Announcement`], whose [`Profile`] describes a network. No parser
//! allocates or panics, and each frame that is not used has a [`Rejection`].
//!
//! Clause numbers are those of IEEE 802.11-2020 and, for HE, of 802.11ax-2021.

mod ap_name;
mod association;
mod bandwidth;
pub mod build;
pub mod bytes;
mod channel;
mod details;
mod elements;
mod fils;
mod frame;
mod link;
mod listing;
mod multiple_bssid;
mod neighbors;
mod phy;
mod profile;
mod redact;
mod security;
mod suites;
mod template;
#[cfg(test)]
mod tests;

use jiff::{SignedDuration, Timestamp};

pub use association::{Association, AssociationStep};
pub use bandwidth::Bandwidth;
pub use channel::AnnouncedSwitch;
pub use details::{
    BssColor, Details, MAX_COLOCATED, MAX_OTHER_LINKS, Mld, OtherLink, OweTransition,
};
pub use frame::{Announcement, Checksum, Frame, Subtype};
pub use link::{Link, RxInfo, geotag, write_ppi_header};
pub use listing::list_elements;
use model::Frequency;
pub use phy::{RateSet, Rates};
pub use profile::{Load, Name, Profile};
pub use redact::without_clients;
pub use security::SecurityInfo;
pub use suites::{cipher_names, key_management_names};
pub use template::BeaconTemplate;

/// One captured frame, not yet parsed.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    /// Tells capture interfaces apart, since only some write real checksums.
    pub interface: u32,
    pub link: Link,
    pub bytes: &'a [u8],
    /// Greater than `bytes.len()` when the snap length cut the frame.
    pub original_len: usize,
    pub time: Timestamp,
}

impl<'a> Packet<'a> {
    /// Buffers put packets out of order by less than this. More means that the clock was set back.
    pub const MAX_DISORDER: SignedDuration = SignedDuration::from_secs(10);

    /// A whole frame behind a radiotap header, from interface 0.
    pub fn radiotap(bytes: &'a [u8], time: Timestamp) -> Self {
        Self { interface: 0, link: Link::Radiotap, bytes, original_len: bytes.len(), time }
    }

    /// Lets a packet be kept apart from its bytes.
    pub fn with_bytes<'b>(&self, bytes: &'b [u8]) -> Packet<'b> {
        let Self { interface, link, original_len, time, .. } = *self;
        Packet { interface, link, bytes, original_len, time }
    }
}

/// Where a packet was heard: by its link header or, failing that, by the channel that it announces.
pub fn heard_on(packet: &Packet) -> Option<Frequency> {
    let (rx, _) = packet.link.split(packet.bytes)?;
    rx.freq.or_else(|| {
        let frame = Frame::of(packet).ok().filter(|frame| frame.subtype().is_announcement())?;
        frame.announcement(frame.checksum()).ok()?.profile().channel
    })
}

/// Radiotap's TSFT: the receiver's timer, in microseconds, when the frame's first bit arrived.
pub fn tsft(packet: &Packet) -> Option<u64> {
    packet.link.split(packet.bytes)?.0.tsft
}

/// Why a packet says nothing about a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// Its link header is cut off, or is not what the link type promises.
    BadLinkHeader,
    /// The radio marked it as damaged.
    FlaggedBad,
    BadChecksum,
    /// Not a beacon, a probe response or FILS Discovery.
    OtherFrame,
    /// It ends before its fixed fields do.
    TooShort,
    /// It claims to be encrypted, which no beacon or probe response is.
    Encrypted,
    /// A beacon of 802.11ad or ay.
    DmgBeacon,
    /// A beacon of 802.11ah.
    S1gBeacon,
}

impl Rejection {
    pub const ALL: [Self; 8] = [
        Self::BadLinkHeader,
        Self::FlaggedBad,
        Self::BadChecksum,
        Self::OtherFrame,
        Self::TooShort,
        Self::Encrypted,
        Self::DmgBeacon,
        Self::S1gBeacon,
    ];

    /// The name of its counter.
    pub fn name(self) -> &'static str {
        match self {
            Self::BadLinkHeader => "bad-link-header",
            Self::FlaggedBad => "flagged-bad",
            Self::BadChecksum => "bad-checksum",
            Self::OtherFrame => "other-frame",
            Self::TooShort => "too-short",
            Self::Encrypted => "encrypted",
            Self::DmgBeacon => "dmg-beacon",
            Self::S1gBeacon => "s1g-beacon",
        }
    }
}
