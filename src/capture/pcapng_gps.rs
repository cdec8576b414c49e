//! The positions that Kismet and hcxdumptool put into pcapng files.
//!
//! | Writer | Where | Form |
//! |---|---|---|
//! | Kismet | A custom option of each packet | Words in the fixed-point formats of PPI |
//! | hcxdumptool 6 | A custom block between the packets | NMEA sentences |
//! | hcxdumptool 4 and 5 | The comment of each packet | `lat:47.5,lon:8.3,alt:400.0` |

use dot11::geotag::{FIXED_3_7, FIXED_6_4};
use model::Position;

use crate::input::ByteOrder;

const OPTION_COMMENT: u16 = 1;
/// Custom binary options, which may and may not be copied to another file.
const OPTIONS_CUSTOM: [u16; 2] = [2989, 19_373];

/// Kismet's Private Enterprise Number.
const KISMET: u32 = 55_922;
/// The magic number and the version of its GPS record.
const KISMET_GPS: [u8; 2] = [0x47, 1];
// Bits of its bitmap. Unlike in PPI, the longitude comes first.
const LONGITUDE: u32 = 1;
const LATITUDE: u32 = 2;
const ALTITUDE: u32 = 3;

/// hcxdumptool's custom block starts with these bytes, and has 32 more before its options.
const HCXDUMPTOOL: [u8; 4] = [0x2a, 0xce, 0x46, 0xa1];
const HCXDUMPTOOL_OPTIONS_AT: usize = 36;
pub(crate) const OPTION_NMEA: u16 = 0xf2a1;

/// The position in one option of a packet.
pub(crate) fn in_packet_option(code: u16, value: &[u8], order: ByteOrder) -> Option<Position> {
    match code {
        OPTION_COMMENT => in_comment(str::from_utf8(value).ok()?),
        _ if OPTIONS_CUSTOM.contains(&code) => in_kismet_option(value, order),
        _ => None,
    }
}

/// The enterprise number, the magic number and version, a length, a bitmap, and the fields.
fn in_kismet_option(value: &[u8], order: ByteOrder) -> Option<Position> {
    let [enterprise, _, present] = order.words(value)?;
    if enterprise != KISMET || value[4..6] != KISMET_GPS {
        return None;
    }
    let word = |bit: u32| {
        let before = (present & ((1 << bit) - 1)).count_ones() as usize;
        let [word] = order.words(value.get(12 + 4 * before..)?)?;
        (present >> bit & 1 == 1).then_some(word)
    };
    let position =
        Position::new(FIXED_3_7.decode(word(LATITUDE)?), FIXED_3_7.decode(word(LONGITUDE)?))?;
    Some(position.with_altitude(word(ALTITUDE).map(|word| FIXED_6_4.decode(word))))
}

fn in_comment(comment: &str) -> Option<Position> {
    let number = |name: &str| {
        let mut fields = comment.trim_end_matches('\0').split(',');
        fields.find_map(|field| field.strip_prefix(name)?.trim().parse().ok())
    };
    let position = Position::new(number("lat:")?, number("lon:")?)?;
    Some(position.with_altitude(number("alt:").filter(|&metres: &f64| metres != 0.0)))
}

/// The options of a custom block, if hcxdumptool wrote it.
pub(crate) fn hcxdumptool_options(body: &[u8]) -> Option<&[u8]> {
    body.get(HCXDUMPTOOL_OPTIONS_AT..).filter(|_| body.starts_with(&HCXDUMPTOOL))
}

/// What an NMEA sentence says about the position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fix {
    At(Position),
    Lost,
}

/// Reads an RMC or GGA sentence of any talker. `None` for other sentences, and for damaged ones.
pub(crate) fn in_nmea(sentence: &[u8]) -> Option<Fix> {
    let sentence = str::from_utf8(sentence).ok()?.strip_prefix('$')?;
    let (body, checksum) = sentence.split_once('*')?;
    if u8::from_str_radix(checksum.get(..2)?, 16).ok()?
        != body.bytes().fold(0, |sum, byte| sum ^ byte)
    {
        return None;
    }
    let fields: Vec<_> = body.split(',').collect();
    let (is_valid, place, altitude) = match (fields[0].get(2..)?, &fields[1..]) {
        // The mode, where it is given, marks estimated, manual and simulated fixes.
        ("RMC", [_, status, place @ ..]) => (
            *status == "A" && !matches!(fields.get(12), Some(&("E" | "M" | "S" | "N"))),
            place,
            None,
        ),
        // Qualities above 5 are those same three.
        ("GGA", [_, place @ ..]) => {
            (matches!(place.get(4)?.parse(), Ok(1..=5_u8)), place, place.get(7))
        }
        _ => return None,
    };
    let position = || {
        let &[latitude, north, longitude, east] = place.first_chunk()?;
        let position = Position::new(degrees(latitude, north)?, degrees(longitude, east)?)?;
        Some(position.with_altitude(altitude.and_then(|metres| metres.parse().ok())))
    };
    Some(position().filter(|_| is_valid).map_or(Fix::Lost, Fix::At))
}

/// NMEA writes degrees and minutes as one number, such as 4730.5 for 47° 30.5'.
fn degrees(number: &str, hemisphere: &str) -> Option<f64> {
    let number: f64 = number.parse().ok()?;
    let degrees = (number / 100.0).trunc() + number % 100.0 / 60.0;
    match hemisphere {
        "N" | "E" => Some(degrees),
        "S" | "W" => Some(-degrees),
        _ => None,
    }
}
