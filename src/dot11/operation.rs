//! Where and how a network operates: its primary channel, its width and its generation.

use super::bytes::array;
use super::elements::{Elements, Tag};
use crate::units::{Band, Frequency};

const HE_HAS_VHT_INFO: u8 = 0x40;
const HE_IS_COHOSTED: u8 = 0x80;
const HE_HAS_SIX_GHZ_INFO: u8 = 0x02;
const EHT_HAS_INFO: u8 = 0x01;

/// The primary channel that the elements announce. `heard` only tells the band of a bare number.
pub(super) fn channel(elements: &Elements, heard: Option<Frequency>) -> Option<Frequency> {
    let in_six_ghz = six_ghz_info(elements).and_then(|[primary, ..]| Band::Ghz6.frequency(primary));
    let of_tag = |tag| {
        let number = *elements.get(tag)?.first()?;
        match heard {
            Some(heard) if heard.channel() == Some(number) => Some(heard),
            Some(heard) if heard.band() == Some(Band::Ghz6) => Band::Ghz6.frequency(number),
            _ => Frequency::of_bare_channel(number),
        }
    };
    in_six_ghz.or_else(|| of_tag(Tag::DsParameters)).or_else(|| of_tag(Tag::HtOperation))
}

/// The width in MHz, by the newest element that states one. 80+80 counts as 160.
pub(super) fn width(elements: &Elements, band: Option<Band>) -> u16 {
    eht_width(elements)
        .or_else(|| six_ghz_info(elements).map(|[_, control, ..]| 20 << (control & 0x03)))
        .or_else(|| vht_width(elements).filter(|_| band != Some(Band::Ghz2)))
        .unwrap_or_else(|| ht_width(elements))
}

/// Wi-Fi 4 to 7; before those, 1 for 802.11b, 2 for 802.11a and 3 for 802.11g.
pub(super) fn generation(elements: &Elements, band: Option<Band>) -> Option<u8> {
    let either = |one, other| elements.has(one) || elements.has(other);
    if either(Tag::EhtCapabilities, Tag::EhtOperation) {
        Some(7)
    } else if either(Tag::HeCapabilities, Tag::HeOperation) {
        Some(6)
    // 802.11ac is not defined on 2.4 GHz, where vendors send its elements to offer 256-QAM.
    } else if either(Tag::VhtCapabilities, Tag::VhtOperation) && band != Some(Band::Ghz2) {
        Some(5)
    } else if either(Tag::HtCapabilities, Tag::HtOperation) {
        Some(4)
    } else {
        legacy_generation(elements, band?)
    }
}

fn legacy_generation(elements: &Elements, band: Band) -> Option<u8> {
    // In units of 500 kbit/s, below a bit that marks the rate as required.
    let is_ofdm = |rate: &u8| matches!(rate & 0x7f, 12 | 18 | 24 | 36 | 48 | 72 | 96 | 108);
    let extended = elements.get(Tag::ExtendedRates).unwrap_or_default();
    let mut rates = elements.get(Tag::Rates)?.iter().chain(extended);
    match band {
        Band::Ghz2 => Some(if rates.any(is_ofdm) { 3 } else { 1 }),
        Band::Ghz5 => Some(2),
        Band::Ghz6 => None,
    }
}

fn ht_width(elements: &Elements) -> u16 {
    match elements.get(Tag::HtOperation) {
        // A secondary channel above or below, and leave to use it.
        Some([_, info, ..]) if info & 0x05 == 0x05 => 40,
        _ => 20,
    }
}

/// `None` leaves the width to the HT element.
fn vht_width(elements: &Elements) -> Option<u16> {
    let inside_he = || {
        let he = elements.get(Tag::HeOperation)?;
        he.get(6..).filter(|_| he[1] & HE_HAS_VHT_INFO != 0)
    };
    let [code, first, second] = array(elements.get(Tag::VhtOperation).or_else(inside_he)?, 0)?;
    match code {
        1 if second == 0 || first.abs_diff(second) < 8 => Some(80),
        1..=3 => Some(160),
        _ => None,
    }
}

fn eht_width(elements: &Elements) -> Option<u16> {
    let [parameters, .., control] = array::<6>(elements.get(Tag::EhtOperation)?, 0)?;
    let code = control & 0x07;
    (parameters & EHT_HAS_INFO != 0 && code <= 4).then(|| 20 << code)
}

/// The primary channel, the control byte, two centres and a rate.
fn six_ghz_info(elements: &Elements) -> Option<[u8; 5]> {
    let he = elements.get(Tag::HeOperation)?;
    let [_, middle, high] = array(he, 0)?;
    let length_if = |flag: u8, length| if middle & flag == 0 { 0 } else { length };
    let at = 6 + length_if(HE_HAS_VHT_INFO, 3) + length_if(HE_IS_COHOSTED, 1);
    array(he, at).filter(|_| high & HE_HAS_SIX_GHZ_INFO != 0)
}
