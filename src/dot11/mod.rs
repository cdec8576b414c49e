//! Turns captured bytes into what a beacon says. No I/O.

use jiff::Timestamp;

/// The header that a capture puts in front of each 802.11 frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Bare,
    Radiotap,
    Prism,
    Avs,
    Ppi,
}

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
