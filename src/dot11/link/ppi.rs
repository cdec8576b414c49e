//! The Per-Packet Information header: tagged fields, then a packet of another link type.

use std::iter;

use super::{Link, RxInfo, geotag, level, megahertz, narrow_width};
use crate::bytes::{le16, le32, le64};
use model::Position;

// The header: version, flags, length and the inner link type.
const FLAG_FIELDS_ARE_ALIGNED: u8 = 0x01;
const LENGTH_AT: usize = 2;
const LINK_TYPE_AT: usize = 4;
const FIELDS_AT: usize = 8;

// The 802.11-Common field starts with TSF-Timer.
const COMMON_FIELD: u16 = 2;
const FLAGS_AT: usize = 8;
const FREQUENCY_AT: usize = 12;
const CHANNEL_FLAGS_AT: usize = 14;
const SIGNAL_AT: usize = 18;
const FLAG_FCS: u16 = 0x0001;
const FLAG_TSF_IN_MILLIS: u16 = 0x0002;
/// A failed FCS, or an error in the PHY.
const FLAGS_BAD: u16 = 0x000c;

pub(super) fn split(bytes: &[u8]) -> Option<(RxInfo, &[u8])> {
    let (header, packet) = bytes.split_at_checked(le16(bytes, LENGTH_AT)?.into())?;
    let inner = Link::from_number(le32(header, LINK_TYPE_AT)?).filter(|&link| link != Link::Ppi)?;
    let (rx, frame) = inner.split(packet)?;
    let common = fields(header).find_map(|(kind, field)| (kind == COMMON_FIELD).then_some(field));
    Some((common.and_then(read_common).unwrap_or(rx), frame))
}

pub(super) fn position(bytes: &[u8]) -> Option<Position> {
    let header = bytes.get(..le16(bytes, LENGTH_AT)?.into())?;
    geotag::read(fields(header).find(|&(kind, _)| kind == geotag::FIELD_TYPE)?.1)
}

/// The type and content of each field.
fn fields(header: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let is_aligned = header.get(1).is_some_and(|flags| flags & FLAG_FIELDS_ARE_ALIGNED != 0);
    let mut at = FIELDS_AT;
    iter::from_fn(move || {
        let (kind, len) = (le16(header, at)?, usize::from(le16(header, at + 2)?));
        let content = header.get(at + 4..at + 4 + len)?;
        at = (at + 4 + len).next_multiple_of(if is_aligned { 4 } else { 1 });
        Some((kind, content))
    })
}

fn read_common(field: &[u8]) -> Option<RxInfo> {
    let flags = le16(field, FLAGS_AT)?;
    Some(RxInfo {
        freq: megahertz(le16(field, FREQUENCY_AT)?),
        signal: level(*field.get(SIGNAL_AT)?),
        tsft: le64(field, 0).filter(|&tsft| tsft != 0 && flags & FLAG_TSF_IN_MILLIS == 0),
        narrow_width: narrow_width(le16(field, CHANNEL_FLAGS_AT)?),
        has_checksum: flags & FLAG_FCS != 0,
        is_bad: flags & FLAGS_BAD != 0,
    })
}
