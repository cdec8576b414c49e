//! The Per-Packet Information header: tagged fields, then a packet of another link type.

use std::iter;

use super::geotag;
use super::link_type::Link;
use super::rx_info::{HALF_RATE, QUARTER_RATE, RxInfo, level, megahertz, narrow_width};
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
const COMMON_LEN: usize = 20;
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

/// Appends a PPI header for a packet of another link type. It carries what a capture file says
/// beside the packet. `rx` replaces what the packet's own header says.
pub fn write_ppi_header(
    out: &mut Vec<u8>,
    inner: Link,
    position: Option<Position>,
    rx: Option<RxInfo>,
) {
    let fields = [
        rx.map(|rx| (COMMON_FIELD, common(rx).to_vec())),
        position.map(|position| (geotag::FIELD_TYPE, geotag::write(&position))),
    ];
    let len =
        FIELDS_AT + fields.iter().flatten().map(|(_, content)| 4 + content.len()).sum::<usize>();
    out.extend([0, 0]);
    out.extend((len as u16).to_le_bytes());
    out.extend(inner.number().to_le_bytes());
    for (kind, content) in fields.into_iter().flatten() {
        out.extend([kind, content.len() as u16].map(u16::to_le_bytes).as_flattened());
        out.extend(content);
    }
}

/// The inverse of [`read_common`].
fn common(rx: RxInfo) -> [u8; COMMON_LEN] {
    let flag = |is_set, flag| if is_set { flag } else { 0 };
    let flags = flag(rx.has_checksum, FLAG_FCS) | flag(rx.is_bad, FLAGS_BAD);
    let channel_flags = flag(rx.narrow_width == Some(10), HALF_RATE)
        | flag(rx.narrow_width == Some(5), QUARTER_RATE);
    let mhz = rx.freq.map_or(0, |freq| freq.0.try_into().unwrap_or(0));
    let mut field = [0; COMMON_LEN];
    field[..FLAGS_AT].copy_from_slice(&rx.tsft.unwrap_or(0).to_le_bytes());
    for (at, value) in [(FLAGS_AT, flags), (FREQUENCY_AT, mhz), (CHANNEL_FLAGS_AT, channel_flags)] {
        field[at..at + 2].copy_from_slice(&value.to_le_bytes());
    }
    field[SIGNAL_AT] = rx.signal.unwrap_or(0).cast_unsigned();
    field
}
