//! Turns captured bytes into what a beacon says. No I/O.
//!
//! A [`Packet`] loses its link header to become a [`Frame`]. A beacon, probe response or FILS
//! Discovery frame becomes an [`Announcement`], whose [`Profile`] describes a network. No parser
//! allocates or panics, and each frame that is not used has a [`Rejection`].
//!
//! Clause numbers are those of IEEE 802.11-2020 and, for HE, of 802.11ax-2021.

mod announcement;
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
mod name;
mod neighbors;
mod packet;
mod phy;
mod profile;
mod redact;
mod rejection;
mod security;
mod suites;
mod template;
#[cfg(test)]
mod tests;

pub use announcement::{Announcement, Subtype};
pub use association::{Association, AssociationStep};
pub use bandwidth::Bandwidth;
pub use channel::AnnouncedSwitch;
pub use details::{
    BssColor, Details, MAX_COLOCATED, MAX_OTHER_LINKS, Mld, OtherLink, OweTransition,
};
pub use frame::{Checksum, Frame};
pub use link::{Link, RxInfo, geotag, write_ppi_header};
pub use listing::list_elements;
use model::Frequency;
pub use name::Name;
pub use packet::Packet;
pub use phy::{RateSet, Rates};
pub use profile::{Load, Profile};
pub use redact::without_clients;
pub use rejection::Rejection;
pub use security::SecurityInfo;
pub use suites::{cipher_names, key_management_names};
pub use template::BeaconTemplate;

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
