//! The radiotap header: bitmaps, then the fields that they name, each at its natural alignment
//! counted from the header's start.

use super::rx_info::{RxInfo, level, megahertz, narrow_width};
use crate::bytes::{le16, le32, le64};

// The bits of the fields that are read.
const TSFT: u32 = 0;
const FLAGS: u32 = 1;
const CHANNEL: u32 = 3;
const SIGNAL: u32 = 5;
const EXTENDED_CHANNEL: u32 = 18;

const FIELD_BITS: u32 = (1 << 29) - 1;
const NEXT_IS_RADIOTAP: u32 = 1 << 29;
const NEXT_IS_VENDOR: u32 = 1 << 30;
const ANOTHER_BITMAP: u32 = 1 << 31;

const FLAG_CHECKSUM: u8 = 0x10;
const FLAG_BAD_CHECKSUM: u8 = 0x40;

/// The alignment and size of each field, by its bit.
#[rustfmt::skip]
const LAYOUT: [(u8, u8); 28] = [
    (8, 8), (1, 1), (1, 1), (2, 4), (2, 2), (1, 1), (1, 1),
    (2, 2), (2, 2), (2, 2), (1, 1), (1, 1), (1, 1), (1, 1),
    (2, 2), (2, 2), (1, 1), (1, 1), (4, 8), (1, 3), (4, 8),
    (2, 12), (8, 12), (2, 12), (2, 12), (2, 6), (1, 1), (2, 4),
];

/// What the bits of a bitmap stand for.
#[derive(Clone, Copy, PartialEq)]
enum Namespace {
    Radiotap,
    /// Radiotap's bits from 32 on, of which none has a known size.
    Undefined,
    Vendor,
}

pub(super) fn split(bytes: &[u8]) -> Option<(RxInfo, &[u8])> {
    let (header, frame) = bytes.split_at_checked(le16(bytes, 2)?.into())?;
    let mut fields_at = 8;
    while le32(header, fields_at - 4)? & ANOTHER_BITMAP != 0 {
        fields_at += 4;
    }
    let rx = read_leading_fields(header, fields_at).unwrap_or_else(|| {
        let mut rx = RxInfo::default();
        // Fields after one of unknown size cannot be located. Earlier fields and the frame still can.
        let _ = read_fields(header, fields_at, &mut rx);
        rx
    });
    (header[0] == 0).then_some((rx, frame))
}

/// Nearly every header has all that is needed in its first six fields. The compiler unrolls this
/// loop over them, which it cannot do for the general one.
#[inline]
fn read_leading_fields(header: &[u8], mut at: usize) -> Option<RxInfo> {
    let (bitmap, mut rx) = (le32(header, 4)?, RxInfo::default());
    for bit in 0..SIGNAL + 1 {
        if bitmap >> bit & 1 == 1 {
            read_field(bit, next_field(header, &mut at, bit)?, &mut rx)?;
        }
    }
    (rx.freq.is_some() && rx.signal.is_some()).then_some(rx)
}

/// The field of this bit, which is the next one after `at`.
#[inline(always)]
fn next_field<'a>(header: &'a [u8], at: &mut usize, bit: u32) -> Option<&'a [u8]> {
    let &(alignment, size) = LAYOUT.get(bit as usize)?;
    let slack = usize::from(alignment) - 1;
    let start = (*at + slack) & !slack;
    *at = start + usize::from(size);
    header.get(start..*at)
}

fn read_fields(header: &[u8], mut at: usize, rx: &mut RxInfo) -> Option<()> {
    let mut namespace = Namespace::Radiotap;
    for &bitmap in header[4..at].as_chunks().0 {
        let bitmap = u32::from_le_bytes(bitmap);
        let mut fields = match namespace {
            Namespace::Undefined if bitmap & FIELD_BITS != 0 => return None,
            Namespace::Radiotap => bitmap & FIELD_BITS,
            Namespace::Undefined | Namespace::Vendor => 0,
        };
        while fields != 0 {
            let bit = fields.trailing_zeros();
            fields &= fields - 1;
            read_field(bit, next_field(header, &mut at, bit)?, rx)?;
            // TSFT and the flags come before these two, so there is nothing more to find.
            if rx.freq.is_some() && rx.signal.is_some() {
                return Some(());
            }
        }
        if bitmap & NEXT_IS_VENDOR != 0 {
            at = at.next_multiple_of(2);
            at += 6 + usize::from(le16(header, at + 4)?);
            namespace = Namespace::Vendor;
        } else if bitmap & NEXT_IS_RADIOTAP != 0 {
            namespace = Namespace::Radiotap;
        } else if namespace == Namespace::Radiotap {
            namespace = Namespace::Undefined;
        }
    }
    Some(())
}

#[inline(always)]
fn read_field(bit: u32, field: &[u8], rx: &mut RxInfo) -> Option<()> {
    match bit {
        FLAGS => {
            rx.has_checksum |= field.first()? & FLAG_CHECKSUM != 0;
            rx.is_bad |= field.first()? & FLAG_BAD_CHECKSUM != 0;
        }
        TSFT => rx.tsft = rx.tsft.or(le64(field, 0).filter(|&tsft| tsft != 0)),
        // The frequency, then the channel flags.
        CHANNEL if rx.freq.is_none() => {
            (rx.freq, rx.narrow_width) =
                (megahertz(le16(field, 0)?), narrow_width(le16(field, 2)?));
        }
        // Four octets of flags, then the frequency.
        EXTENDED_CHANNEL => rx.freq = rx.freq.or(megahertz(le16(field, 4)?)),
        // The combined signal comes first; each later one is a single antenna's.
        SIGNAL => rx.signal = rx.signal.or(level(*field.first()?)),
        _ => {}
    }
    Some(())
}
