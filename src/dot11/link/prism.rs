//! The Prism header of early Linux drivers, and AVS, which replaced it under the same link type.

use super::rx_info::RxInfo;
use crate::bytes::{be32, le32};
use model::Frequency;

// After a message code, a length and a device name come items: an id, a status, a length and a value.
const PRISM_ITEMS_AT: usize = 24;
const PRISM_ITEM_LEN: usize = 12;
const PRISM_CHANNEL: [u32; 2] = [0x0003_0044, 0x3041];
const PRISM_RSSI: [u32; 2] = [0x0004_0044, 0x4041];
const PRISM_SIGNAL: [u32; 2] = [0x0006_0044, 0x6041];

// The AVS fields `channel`, `ssi_type` and `ssi_signal`.
const AVS_CHANNEL_AT: usize = 28;
const AVS_SIGNAL_UNIT_AT: usize = 44;
const AVS_SIGNAL_AT: usize = 48;
const AVS_SIGNAL_IN_DBM: u32 = 2;

pub(super) fn split(bytes: &[u8]) -> Option<(RxInfo, &[u8])> {
    // The header is in the byte order of the machine that wrote it.
    let word = match be32(bytes, 0)? {
        0x4100_0000 | 0x4400_0000 => le32,
        0x41 | 0x44 => be32,
        magic if is_avs(magic) => return split_avs(bytes),
        // Some drivers claim this link type and write no header.
        _ => return Some((RxInfo::default(), bytes)),
    };
    let (header, frame) = bytes.split_at_checked(word(bytes, 4)? as usize)?;
    let items = header.get(PRISM_ITEMS_AT..)?.chunks_exact(PRISM_ITEM_LEN);
    let supplied = items.filter(|item| item[4..6] == [0, 0]);
    let value = |names: [u32; 2]| {
        let is_named = |item: &&[u8]| word(item, 0).is_some_and(|name| names.contains(&name));
        word(supplied.clone().find(is_named)?, 8)
    };
    // Drivers differ in which of the two items holds dBm. The other is on a scale of their own.
    let signal = [PRISM_SIGNAL, PRISM_RSSI].into_iter().find_map(|names| dbm(value(names)?));
    let freq = value(PRISM_CHANNEL).and_then(frequency);
    Some((RxInfo { freq, signal, ..RxInfo::default() }, frame))
}

pub(super) fn split_avs(bytes: &[u8]) -> Option<(RxInfo, &[u8])> {
    be32(bytes, 0).filter(|&magic| is_avs(magic))?;
    let (header, frame) = bytes.split_at_checked(be32(bytes, 4)? as usize)?;
    let (channel, unit) = (be32(header, AVS_CHANNEL_AT)?, be32(header, AVS_SIGNAL_UNIT_AT)?);
    let signal = dbm(be32(header, AVS_SIGNAL_AT)?).filter(|_| unit == AVS_SIGNAL_IN_DBM);
    Some((RxInfo { freq: frequency(channel), signal, ..RxInfo::default() }, frame))
}

fn is_avs(magic: u32) -> bool {
    magic >> 4 == 0x0802_1100
}

fn dbm(field: u32) -> Option<i8> {
    i8::try_from(field.cast_signed()).ok().filter(|level| level.is_negative())
}

/// The field holds a channel number, MHz or kHz.
fn frequency(field: u32) -> Option<Frequency> {
    match field {
        0..256 => Frequency::of_bare_channel(field as u8),
        256..10_000 => Some(Frequency(field)),
        _ => Some(Frequency(field / 1000)),
    }
}
