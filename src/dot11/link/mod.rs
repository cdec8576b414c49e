//! The headers that captures put in front of a frame, and what they say about its reception.

pub mod geotag;
mod ppi;
mod prism;
mod radiotap;
#[cfg(test)]
mod tests;
mod tzsp;

pub use ppi::write_ppi_header;

use model::{Frequency, Position};

/// The header that a capture puts in front of each 802.11 frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Bare,
    Radiotap,
    Prism,
    Avs,
    Ppi,
    Tzsp,
}

/// How a frame arrived, as far as its link header says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RxInfo {
    /// Where the radio was tuned.
    pub freq: Option<Frequency>,
    /// Over all antennas, in dBm.
    pub signal: Option<i8>,
    /// The receiver's TSF timer when the frame's first bit arrived, in microseconds.
    pub tsft: Option<u64>,
    /// 5 or 10 MHz, if the radio was tuned to a quarter-rate or half-rate channel.
    pub narrow_width: Option<u8>,
    /// The frame is said to end in its checksum.
    pub has_checksum: bool,
    /// The radio found it damaged.
    pub is_bad: bool,
}

impl Link {
    pub const ALL: [Self; 6] =
        [Self::Radiotap, Self::Bare, Self::Prism, Self::Avs, Self::Ppi, Self::Tzsp];

    /// The header of a pcap link type, if that type carries 802.11.
    #[inline]
    pub fn from_number(link_type: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|link| link.number() == link_type)
    }

    /// Its pcap link type.
    pub fn number(self) -> u32 {
        match self {
            Self::Bare => 105,
            Self::Prism => 119,
            Self::Radiotap => 127,
            Self::Tzsp => 128,
            Self::Avs => 163,
            Self::Ppi => 192,
        }
    }

    /// Reads the header, and returns the frame behind it.
    #[inline]
    pub fn split(self, bytes: &[u8]) -> Option<(RxInfo, &[u8])> {
        match self {
            Self::Bare => Some((RxInfo::default(), bytes)),
            Self::Radiotap => radiotap::split(bytes),
            Self::Prism => prism::split(bytes),
            Self::Avs => prism::split_avs(bytes),
            Self::Ppi => ppi::split(bytes),
            Self::Tzsp => tzsp::split(bytes),
        }
    }

    /// Where the packet was heard, which only PPI can say.
    #[inline]
    pub fn position(self, bytes: &[u8]) -> Option<Position> {
        if self == Self::Ppi { ppi::position(bytes) } else { None }
    }
}

/// A header's frequency field, in which 0 means unknown.
fn megahertz(field: u16) -> Option<Frequency> {
    (field != 0).then_some(Frequency(field.into()))
}

/// A header's field of dBm. Drivers write 0 or -128 for unknown. A value above 0 is the power of
/// the radio's own frame, or a signal-to-noise ratio.
fn level(field: u8) -> Option<i8> {
    Some(field.cast_signed()).filter(|dbm| (-127..0).contains(dbm))
}

// The channel flags, which radiotap and PPI share.
const HALF_RATE: u16 = 0x4000;
const QUARTER_RATE: u16 = 0x8000;

fn narrow_width(flags: u16) -> Option<u8> {
    match flags & (HALF_RATE | QUARTER_RATE) {
        HALF_RATE => Some(10),
        QUARTER_RATE => Some(5),
        _ => None,
    }
}
