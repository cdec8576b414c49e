//! The name that an administrator gave the access point. The standard has no element for it, so
//! each vendor has its own.

use super::Name;
use super::elements::{ElementIter, id};

pub(crate) type ApName = Name<64>;

/// In Cisco's CCX element the name is cut to 15 characters, after ten octets of other fields.
const CISCO_NAME: std::ops::Range<usize> = 10..26;

pub(super) fn read(body: &[u8]) -> Option<ApName> {
    let mut cut_by_cisco = None;
    for element in ElementIter(body) {
        match element {
            (id::VENDOR, content) => {
                if let Some(name) = in_vendor_element(content).and_then(text) {
                    return Some(name);
                }
            }
            (id::CISCO_CCX, content) => cut_by_cisco = content.get(CISCO_NAME).and_then(text),
            _ => {}
        }
    }
    cut_by_cisco
}

/// Each pattern is the vendor's OUI, its type of element, and what stands before the name.
/// `None` for every other kind of element.
pub(super) fn in_vendor_element(content: &[u8]) -> Option<&[u8]> {
    match content {
        // Cisco, Mist, Ruckus, Ubiquiti and Meter.
        [0x00, 0x40, 0x96, 47, name @ ..]
        | [0x5c, 0x5b, 0x35, 1, name @ ..]
        | [0x00, 0x13, 0x92, 3, name @ ..]
        | [0x00, 0x15, 0x6d, 1, name @ ..]
        | [0x84, 0x80, 0x94, 0, name @ ..] => Some(name),
        // Aruba: a subtype, and an unknown octet.
        [0x00, 0x0b, 0x86, 1, 3, _, name @ ..] => Some(name),
        // Aerohive, and Extreme's WiNG: unknown octets, and the length.
        [0x00, 0x19, 0x77, 33, _, _, len, name @ ..]
        | [0x00, 0xa0, 0xf8, 1, _, _, _, _, _, _, _, len, name @ ..] => {
            Some(name.get(..(*len).into()).unwrap_or_default())
        }
        // Fortinet: a 16-bit subtype, and attributes.
        [0x00, 0x09, 0x0f, 10, 0, attributes @ ..] => Some(first_attribute(attributes)),
        // MikroTik: attributes, of which the first kind has the name after ten octets.
        [0x00, 0x0c, 0x42, 0, 0, 0, attributes @ ..] => {
            Some(first_attribute(attributes).get(10..).unwrap_or_default())
        }
        _ => None,
    }
}

/// The attribute of type 1, or nothing.
fn first_attribute(attributes: &[u8]) -> &[u8] {
    ElementIter(attributes).all_of(1).next().unwrap_or_default()
}

/// Names are padded with zeros.
fn text(field: &[u8]) -> Option<ApName> {
    ApName::from_bytes(field.split(|&byte| byte == 0).next()?)
}
