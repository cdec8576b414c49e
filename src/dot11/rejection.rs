//! The reasons for which a packet is not used.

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
