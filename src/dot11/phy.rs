//! What a network's PHY offers: its generation, spatial streams and legacy rates.

use super::bytes::{array, le16};
use super::elements::{Elements, Tag};
use model::Band;

/// The Rx MCS Bitmask in HT Capabilities (9.4.2.55.4) has an octet for each of four streams.
const HT_RX_MCS_AT: usize = 3;
/// The Rx VHT-MCS Map in VHT Capabilities (9.4.2.157.3).
const VHT_RX_MCS_AT: usize = 4;
/// The Rx HE-MCS Map for up to 80 MHz follows the MAC and PHY capabilities (9.4.2.248).
const HE_RX_MCS_AT: usize = 17;
/// In an MCS map, the two bits of a number of streams that is not supported.
const MCS_UNSUPPORTED: u16 = 3;

/// In Supported Rates (9.4.2.3), the bit that marks a rate as basic: every station must have it.
const BASIC_RATE: u8 = 0x80;
/// 54 Mbit/s. Greater values are BSS membership selectors, not rates.
const MAX_RATE: u8 = 108;
const OFDM_RATES: [u8; 8] = [12, 18, 24, 36, 48, 72, 96, 108];

/// A set of rates: bit `n` is `n` times 500 kbit/s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RateSet([u8; 16]);

impl RateSet {
    fn of(rates: impl Iterator<Item = u8>) -> Self {
        let rates = rates.filter(|rate| (1..=MAX_RATE).contains(rate));
        Self(rates.fold(0_u128, |set, rate| set | 1 << rate).to_le_bytes())
    }

    pub fn from_mbps(rates: &[f64]) -> Self {
        Self::of(rates.iter().map(|mbps| (mbps * 2.0) as u8))
    }

    /// In ascending order.
    pub fn mbps(self) -> Vec<f64> {
        let rates = (1..=MAX_RATE).filter(|&rate| self.contains(rate));
        rates.map(|rate| f64::from(rate) / 2.0).collect()
    }

    fn contains(self, rate: u8) -> bool {
        u128::from_le_bytes(self.0) >> rate & 1 == 1
    }
}

/// Supported Rates together with Extended Supported Rates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rates {
    pub supported: RateSet,
    pub basic: RateSet,
}

impl Rates {
    pub(super) fn read(elements: &Elements) -> Option<Self> {
        let extended = elements.get(Tag::ExtendedRates).unwrap_or_default();
        let octets = elements.get(Tag::Rates)?.iter().chain(extended);
        let basic = octets.clone().filter(|&octet| octet & BASIC_RATE != 0);
        Some(Self {
            supported: RateSet::of(octets.map(|octet| octet & !BASIC_RATE)),
            basic: RateSet::of(basic.map(|octet| octet & !BASIC_RATE)),
        })
    }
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
        let rates = Rates::read(elements)?.supported;
        match band? {
            Band::Ghz2 if OFDM_RATES.iter().any(|&rate| rates.contains(rate)) => Some(3),
            Band::Ghz2 => Some(1),
            Band::Ghz5 => Some(2),
            _ => None,
        }
    }
}

/// The most streams that it receives, by its newest capabilities element.
pub(super) fn spatial_streams(elements: &Elements) -> Option<u8> {
    let by_map = |tag, at| {
        let map = le16(elements.get(tag)?, at)?;
        (1..=8).rev().find(|streams| map >> (2 * (streams - 1)) & 3 != MCS_UNSUPPORTED)
    };
    let by_ht = || {
        let bitmask: [u8; 4] = array(elements.get(Tag::HtCapabilities)?, HT_RX_MCS_AT)?;
        bitmask.iter().rposition(|&octet| octet != 0).map(|last| last as u8 + 1)
    };
    by_map(Tag::HeCapabilities, HE_RX_MCS_AT)
        .or_else(|| by_map(Tag::VhtCapabilities, VHT_RX_MCS_AT))
        .or_else(by_ht)
}
