//! Turns captured bytes into what a beacon says. No I/O.
//!
//! A [`Packet`] loses its link header to become a [`Frame`]; a beacon or probe response among
//! those becomes an [`Announcement`], whose [`Profile`] describes a network. Nothing on that way
//! allocates or panics, and whatever is turned away has a [`Rejection`] that names the reason.

pub(crate) mod build;
mod bytes;
mod elements;
mod frame;
mod link;
mod multiple_bssid;
mod neighbors;
mod operation;
mod profile;
mod protection;
#[cfg(test)]
mod tests;

use jiff::{SignedDuration, Timestamp};

use crate::units::Frequency;
pub(crate) use frame::{Announcement, Checksum, Frame};
pub(crate) use link::{Link, Reception};
pub use profile::Kind;
pub(crate) use profile::{Load, Name, Profile};
pub(crate) use protection::Protection;
pub use protection::{Pmf, Security};

/// One captured frame, not yet looked into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packet<'a> {
    /// Tells capture interfaces apart, since each earns trust in its checksums separately.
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
pub(crate) fn heard_on(packet: &Packet) -> Option<Frequency> {
    let (reception, _) = packet.link.split(packet.bytes)?;
    reception.freq.or_else(|| {
        let frame = Frame::of(packet).ok().filter(Frame::is_announcement)?;
        frame.announcement(frame.checksum()).ok()?.profile().channel
    })
}

/// Why a packet says nothing about a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rejection {
    /// Its link header is cut off, or is not what the link type promises.
    BadLinkHeader,
    /// The radio marked it as damaged.
    FlaggedBad,
    BadChecksum,
    /// Neither a beacon nor a probe response.
    OtherFrame,
    /// It ends before its fixed fields do.
    TooShort,
    /// It claims to be encrypted, which no beacon or probe response is.
    Encrypted,
}

impl Rejection {
    pub const ALL: [Self; 6] = [
        Self::BadLinkHeader,
        Self::FlaggedBad,
        Self::BadChecksum,
        Self::OtherFrame,
        Self::TooShort,
        Self::Encrypted,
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
        }
    }
}
