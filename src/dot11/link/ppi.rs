//! The Per-Packet Information header: tagged fields, then a packet of another link type.

use super::{Link, Reception, level, megahertz};
use crate::dot11::bytes::{le16, le32};

const FIELDS_ARE_ALIGNED: u8 = 0x01;
const COMMON_FIELD: u16 = 2;
const FLAG_CHECKSUM: u16 = 0x0001;
/// A failed checksum, or an error in the PHY.
const FLAGS_BAD: u16 = 0x000c;

pub(super) fn split(bytes: &[u8]) -> Option<(Reception, &[u8])> {
    let (header, packet) = bytes.split_at_checked(le16(bytes, 2)?.into())?;
    let inner = Link::from_number(le32(header, 4)?).filter(|&link| link != Link::Ppi)?;
    let (reception, frame) = inner.split(packet)?;
    Some((common_field(header).and_then(read_common).unwrap_or(reception), frame))
}

fn common_field(header: &[u8]) -> Option<&[u8]> {
    let alignment = if header.get(1)? & FIELDS_ARE_ALIGNED == 0 { 1 } else { 4 };
    let mut at = 8;
    loop {
        let end = at + 4 + usize::from(le16(header, at + 2)?);
        if le16(header, at)? == COMMON_FIELD {
            return header.get(at + 4..end);
        }
        at = end.next_multiple_of(alignment);
    }
}

fn read_common(field: &[u8]) -> Option<Reception> {
    let flags = le16(field, 8)?;
    Some(Reception {
        freq: megahertz(le16(field, 12)?),
        signal: level(*field.get(18)?),
        has_checksum: flags & FLAG_CHECKSUM != 0,
        is_bad: flags & FLAGS_BAD != 0,
    })
}
