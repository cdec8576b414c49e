//! A captured frame, before it is parsed.

use jiff::{SignedDuration, Timestamp};

use super::link::Link;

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
