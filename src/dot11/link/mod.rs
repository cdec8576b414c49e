//! The headers that captures put in front of a frame, and what they say about its reception.

mod ppi;
mod prism;
mod radiotap;
#[cfg(test)]
mod tests;

use crate::units::Frequency;

/// The header that a capture puts in front of each 802.11 frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Bare,
    Radiotap,
    Prism,
    Avs,
    Ppi,
}

/// How a frame arrived, as far as its link header says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reception {
    /// Where the radio was tuned.
    pub freq: Option<Frequency>,
    /// Over all antennas, in dBm.
    pub signal: Option<i8>,
    /// The frame is said to end in its checksum.
    pub has_checksum: bool,
    /// The radio found it damaged.
    pub is_bad: bool,
}

impl Link {
    pub const ALL: [Self; 5] = [Self::Bare, Self::Radiotap, Self::Prism, Self::Avs, Self::Ppi];

    /// The header of a pcap link type, if that type carries 802.11.
    pub fn from_number(link_type: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|link| link.number() == link_type)
    }

    /// Its pcap link type.
    pub fn number(self) -> u32 {
        match self {
            Self::Bare => 105,
            Self::Prism => 119,
            Self::Radiotap => 127,
            Self::Avs => 163,
            Self::Ppi => 192,
        }
    }

    /// Reads the header, and returns the frame behind it.
    pub(super) fn split(self, bytes: &[u8]) -> Option<(Reception, &[u8])> {
        match self {
            Self::Bare => Some((Reception::default(), bytes)),
            Self::Radiotap => radiotap::split(bytes),
            Self::Prism => prism::split(bytes),
            Self::Avs => prism::split_avs(bytes),
            Self::Ppi => ppi::split(bytes),
        }
    }
}

/// A header's frequency field, in which 0 means unknown.
fn megahertz(field: u16) -> Option<Frequency> {
    (field != 0).then_some(Frequency(field.into()))
}

/// A header's field of dBm, in which drivers write 0 or -128 for unknown.
fn level(field: u8) -> Option<i8> {
    Some(field.cast_signed()).filter(|&dbm| dbm != 0 && dbm != i8::MIN)
}
