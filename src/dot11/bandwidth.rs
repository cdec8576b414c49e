//! The spectrum that a network occupies, by the HT, VHT, HE and EHT Operation elements.

use super::bytes::{array, le16, le32};
use super::elements::{Elements, Tag};
use model::{Band, Frequency};

// HT Operation (9.4.2.56): Primary Channel, then HT Operation Information.
const HT_SECONDARY_OFFSET_BITS: u8 = 0x03;
const HT_SECONDARY_ABOVE: u8 = 1;
const HT_SECONDARY_BELOW: u8 = 3;
const HT_ANY_STA_WIDTH: u8 = 0x04;
/// Channel Center Frequency Segment 2 is bits 5 to 12 of the two octets here.
const HT_CCFS2_AT: usize = 2;

/// Extended NSS BW Support is the top two bits of VHT Capabilities Information (9.4.2.157.2).
const VHT_EXTENDED_NSS_SHIFT: u32 = 30;

// HE Operation (9.4.2.249): HE Operation Parameters, BSS Color Information, Basic HE-MCS And NSS
// Set, and then the fields that the parameters flag.
const HE_HAS_VHT_INFO: u32 = 1 << 14;
const HE_IS_COHOSTED: u32 = 1 << 15;
const HE_HAS_SIX_GHZ_INFO: u32 = 1 << 17;
const HE_OPTIONAL_AT: usize = 6;
const HE_WIDTH_BITS: u8 = 0x03;

// EHT Operation: EHT Operation Parameters, Basic EHT-MCS And NSS Set, EHT Operation Information.
const EHT_HAS_INFO: u8 = 0x01;
const EHT_HAS_DISABLED_SUBCHANNELS: u8 = 0x02;
const EHT_INFO_AT: usize = 5;
const EHT_DISABLED_SUBCHANNELS_AT: usize = 8;
const EHT_WIDTH_BITS: u8 = 0x07;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bandwidth {
    /// 80+80 counts as 160. Punctured subchannels are not subtracted.
    pub mhz: u16,
    /// Of the whole width; for 80+80, of the segment with the primary channel.
    pub center: Option<Frequency>,
    /// Of the other segment of 80+80.
    pub center2: Option<Frequency>,
    /// The Disabled Subchannel Bitmap: a bit for each 20 MHz, from the lowest frequency up.
    pub punctured: u16,
}

impl Bandwidth {
    pub fn of(mhz: u16) -> Self {
        Self { mhz, center: None, center2: None, punctured: 0 }
    }

    /// By the newest element that states a width. `None` if the band needs one that is absent.
    pub(super) fn read(elements: &Elements, primary: Option<Frequency>) -> Option<Self> {
        let band = primary.and_then(Frequency::band);
        let channel = Primary(primary);
        channel
            .eht(elements, band)
            .or_else(|| six_ghz_info(elements).map(|info| channel.he(info)))
            .or_else(|| channel.vht(elements).filter(|_| band != Some(Band::Ghz2)))
            .or_else(|| (band != Some(Band::Ghz6)).then(|| channel.ht(elements)))
    }

    /// The centres of the 20 MHz subchannels, with the bit of each in `punctured`.
    pub fn subchannels(self) -> impl Iterator<Item = (Frequency, u16)> {
        let lowest =
            self.center.and_then(|center| (center.0 + 10).checked_sub(u32::from(self.mhz) / 2));
        let count = (self.mhz / 20).min(16);
        (0..count).filter_map(move |n| Some((Frequency(lowest? + 20 * u32::from(n)), 1 << n)))
    }
}

/// The 6 GHz Operation Information field of HE Operation.
#[derive(Clone, Copy)]
pub(super) struct SixGhzInfo {
    pub primary: u8,
    control: u8,
    ccfs0: u8,
    ccfs1: u8,
}

pub(super) fn six_ghz_info(elements: &Elements) -> Option<SixGhzInfo> {
    let he = elements.get(Tag::HeOperation)?;
    let parameters = le32(he, 0).filter(|bits| bits & HE_HAS_SIX_GHZ_INFO != 0)?;
    let len_if = |flag: u32, len| if parameters & flag == 0 { 0 } else { len };
    let at = HE_OPTIONAL_AT + len_if(HE_HAS_VHT_INFO, 3) + len_if(HE_IS_COHOSTED, 1);
    let [primary, control, ccfs0, ccfs1, _minimum_rate] = array(he, at)?;
    Some(SixGhzInfo { primary, control, ccfs0, ccfs1 })
}

/// The primary channel, against which a Channel Center Frequency Segment (CCFS) is checked.
#[derive(Clone, Copy)]
struct Primary(Option<Frequency>);

impl Primary {
    fn ht(self, elements: &Elements) -> Bandwidth {
        let info = elements.get(Tag::HtOperation).and_then(|ht| ht.get(1).copied());
        let offset = info.filter(|bits| bits & HT_ANY_STA_WIDTH != 0).unwrap_or(0);
        let (mhz, shift) = match offset & HT_SECONDARY_OFFSET_BITS {
            HT_SECONDARY_ABOVE => (40, 10),
            HT_SECONDARY_BELOW => (40, -10),
            _ => (20, 0),
        };
        let center = self.0.and_then(|primary| primary.0.checked_add_signed(shift));
        Bandwidth { center: center.map(Frequency), ..Bandwidth::of(mhz) }
    }

    /// By VHT Operation Information (9.4.2.158). `None` leaves the width to HT Operation.
    fn vht(self, elements: &Elements) -> Option<Bandwidth> {
        let inside_he = || {
            let he = elements.get(Tag::HeOperation)?;
            le32(he, 0).filter(|bits| bits & HE_HAS_VHT_INFO != 0).and(he.get(HE_OPTIONAL_AT..))
        };
        let [code, ccfs0, ccfs1] = array(elements.get(Tag::VhtOperation).or_else(inside_he)?, 0)?;
        let second = if ccfs1 == 0 { extended_nss_ccfs2(elements).unwrap_or(0) } else { ccfs1 };
        match code {
            1 => Some(self.of_two_segments(ccfs0, second).unwrap_or(self.contiguous(80, ccfs0))),
            // Both are deprecated, but still sent.
            2 => Some(self.contiguous(160, ccfs0)),
            3 => Some(self.eighty_plus_eighty(ccfs0, ccfs1)),
            _ => None,
        }
    }

    fn he(self, SixGhzInfo { control, ccfs0, ccfs1, .. }: SixGhzInfo) -> Bandwidth {
        match 20 << (control & HE_WIDTH_BITS) {
            160 => self.of_two_segments(ccfs0, ccfs1).unwrap_or(self.contiguous(160, ccfs0)),
            mhz => self.contiguous(mhz, ccfs0),
        }
    }

    /// Where subchannels are punctured, the older elements state a narrower width than this one.
    fn eht(self, elements: &Elements, band: Option<Band>) -> Option<Bandwidth> {
        let eht = elements.get(Tag::EhtOperation)?;
        let parameters = eht.first().filter(|&bits| bits & EHT_HAS_INFO != 0)?;
        let [control, ccfs0, ccfs1] = array(eht, EHT_INFO_AT)?;
        let widest = match band {
            Some(Band::Ghz2) => 40,
            Some(Band::Ghz5) => 160,
            _ => 320,
        };
        let mhz = Some(20 << (control & EHT_WIDTH_BITS)).filter(|&mhz| mhz <= widest)?;
        let disabled = le16(eht, EHT_DISABLED_SUBCHANNELS_AT)
            .filter(|_| parameters & EHT_HAS_DISABLED_SUBCHANNELS != 0);
        let punctured = disabled.unwrap_or(0) & (u16::MAX >> (16 - mhz / 20));
        Some(Bandwidth {
            punctured,
            ..self.contiguous(mhz, if mhz >= 160 { ccfs1 } else { ccfs0 })
        })
    }

    /// `ccfs0` is the centre of the primary 80 MHz. `None` if `second` adds nothing to that.
    fn of_two_segments(self, ccfs0: u8, second: u8) -> Option<Bandwidth> {
        match ccfs0.abs_diff(second) {
            _ if second == 0 => None,
            0..8 => None,
            8 => Some(self.contiguous(160, second)),
            _ => Some(self.eighty_plus_eighty(ccfs0, second)),
        }
    }

    fn eighty_plus_eighty(self, ccfs0: u8, ccfs1: u8) -> Bandwidth {
        Bandwidth { mhz: 160, center2: self.frequency(ccfs1), ..self.contiguous(80, ccfs0) }
    }

    /// A centre whose channel would not have the primary channel as a subchannel is left unknown.
    fn contiguous(self, mhz: u16, ccfs: u8) -> Bandwidth {
        let center = if mhz == 20 { self.0 } else { self.frequency(ccfs) };
        let stated = Bandwidth { center, ..Bandwidth::of(mhz) };
        let has_primary = stated.subchannels().any(|(freq, _)| Some(freq) == self.0);
        if has_primary { stated } else { Bandwidth::of(mhz) }
    }

    fn frequency(self, ccfs: u8) -> Option<Frequency> {
        self.0?.band()?.frequency(ccfs)
    }
}

/// An access point with fewer spatial streams at 160 MHz than at 80 leaves CCFS1 at 0, so that
/// older stations use 80 MHz, and puts the centre in HT Operation.
fn extended_nss_ccfs2(elements: &Elements) -> Option<u8> {
    let capabilities = elements.get(Tag::VhtCapabilities).and_then(|vht| le32(vht, 0));
    let is_supported = capabilities.is_none_or(|bits| bits >> VHT_EXTENDED_NSS_SHIFT != 0);
    let bits = le16(elements.get(Tag::HtOperation)?, HT_CCFS2_AT)?;
    is_supported.then_some((bits >> 5) as u8)
}
