//! The kinds of link header, and their numbers in pcap.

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
}
