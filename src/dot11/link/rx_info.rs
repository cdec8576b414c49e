//! How a frame arrived, and the fields that several link headers share.

use model::Frequency;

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

/// A header's frequency field, in which 0 means unknown.
pub(super) fn megahertz(field: u16) -> Option<Frequency> {
    (field != 0).then_some(Frequency(field.into()))
}

/// A header's field of dBm. Drivers write 0 or -128 for unknown. A value above 0 is the power of
/// the radio's own frame, or a signal-to-noise ratio.
pub(super) fn level(field: u8) -> Option<i8> {
    Some(field.cast_signed()).filter(|dbm| (-127..0).contains(dbm))
}

// The channel flags, which radiotap and PPI share.
pub(super) const HALF_RATE: u16 = 0x4000;
pub(super) const QUARTER_RATE: u16 = 0x8000;

pub(super) fn narrow_width(flags: u16) -> Option<u8> {
    match flags & (HALF_RATE | QUARTER_RATE) {
        HALF_RATE => Some(10),
        QUARTER_RATE => Some(5),
        _ => None,
    }
}
