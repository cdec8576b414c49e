//! The headers that captures put in front of a frame, and what they say about its reception.

pub mod geotag;
mod link_type;
mod ppi;
mod prism;
mod radiotap;
mod rx_info;
#[cfg(test)]
mod tests;
mod tzsp;

pub use link_type::Link;
pub use ppi::write_ppi_header;
pub use rx_info::RxInfo;

use model::Position;

impl Link {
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
