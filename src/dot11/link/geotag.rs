//! The GPS tag of the PPI Geolocation specification.
//!
//! Like radiotap, it has a version, a pad byte, a length and a bitmap of the fields that follow.
//! Each field that is read here is a little-endian word.

use crate::bytes::le32;
use model::{Position, build};

/// Its type among the fields of a PPI header.
pub(super) const FIELD_TYPE: u16 = 30_002;

const PRESENT_AT: usize = 4;
const FIELDS_AT: usize = 8;

// Bits of the bitmap.
const GPS_FLAGS: u32 = 0;
const LATITUDE: u32 = 1;
const LONGITUDE: u32 = 2;
const ALTITUDE: u32 = 3;
const HORIZONTAL_ERROR: u32 = 7;
const EXTENDED_BITMAP: u32 = 31;

/// In GpsFlags: no fix, dead reckoning, and simulated.
const FLAGS_NO_TRUE_FIX: u32 = 1 << 0 | 1 << 6 | 1 << 8;

/// A fixed-point format: a word holds `(value + offset) * scale`.
pub struct Fixed {
    offset: f64,
    scale: f64,
}

/// For degrees.
pub const FIXED_3_7: Fixed = Fixed { offset: 180.0, scale: 1e7 };
/// For an altitude in metres.
pub const FIXED_6_4: Fixed = Fixed { offset: 180_000.0, scale: 1e4 };
const FIXED_3_6: Fixed = Fixed { offset: 0.0, scale: 1e6 };

impl Fixed {
    pub fn decode(&self, word: u32) -> f64 {
        (f64::from(word) - self.offset * self.scale) / self.scale
    }

    fn encode(&self, value: f64) -> [u8; 4] {
        (((value + self.offset) * self.scale).round() as u32).to_le_bytes()
    }
}

pub(super) fn read(tag: &[u8]) -> Option<Position> {
    let present = le32(tag, PRESENT_AT).filter(|bits| bits >> EXTENDED_BITMAP == 0)?;
    let word = |bit: u32| {
        let before = (present & ((1 << bit) - 1)).count_ones() as usize;
        le32(tag, FIELDS_AT + 4 * before).filter(|_| present >> bit & 1 == 1)
    };
    if !matches!(tag[0], 1 | 2) || word(GPS_FLAGS).unwrap_or(0) & FLAGS_NO_TRUE_FIX != 0 {
        return None;
    }
    let degrees = |bit| word(bit).map(|word| FIXED_3_7.decode(word));
    let position = Position::new(degrees(LATITUDE)?, degrees(LONGITUDE)?)?;
    let accuracy_m =
        word(HORIZONTAL_ERROR).filter(|&word| word > 0).map(|word| FIXED_3_6.decode(word));
    let altitude_m = word(ALTITUDE).map(|word| FIXED_6_4.decode(word));
    Some(build!(Position { accuracy_m, ..position.with_altitude(altitude_m) }))
}

/// A tag with the position, and with its altitude if it has one.
pub(super) fn write(position: &Position) -> Vec<u8> {
    let has_altitude = position.altitude_m.is_some();
    let present = 1 << LATITUDE | 1 << LONGITUDE | u32::from(has_altitude) << ALTITUDE;
    let mut tag = vec![2, 0, if has_altitude { 20 } else { 16 }, 0];
    tag.extend(present.to_le_bytes());
    tag.extend(
        [position.latitude, position.longitude]
            .map(|degrees| FIXED_3_7.encode(degrees))
            .as_flattened(),
    );
    tag.extend(position.altitude_m.iter().flat_map(|&metres| FIXED_6_4.encode(metres)));
    tag
}
