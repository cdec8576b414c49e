//! Which 80 MHz blocks the kernel lets a radio be tuned to.

use model::{Band, Frequency, WideBlock};

use super::netlink::Attributes;
use super::numbers::{Attr, BandAttr, FrequencyAttr};

/// The channels that may be part of a block, from the parts of a split dump. On 5 GHz the kernel
/// asks for VHT. Every radio for 6 GHz has 80 MHz.
pub(super) fn wide_channels(parts: &[Attributes]) -> Vec<Frequency> {
    let bands = || parts.iter().flat_map(|part| part.items(Attr::AttrWiphyBands));
    let has_vht = bands().any(|band| band.has(BandAttr::BandAttrVhtCapa));
    let channels = bands().flat_map(|band| band.items(BandAttr::BandAttrFreqs));
    channels
        .filter(|channel| !channel.has(FrequencyAttr::FrequencyAttrNo80mhz))
        .filter_map(|channel| channel.u32(FrequencyAttr::FrequencyAttrFreq).map(Frequency))
        .filter(|&freq| WideBlock::of(freq).is_some())
        .filter(|freq| has_vht || freq.band() == Some(Band::Ghz6))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blocks(has_vht: bool, narrow_mhz: u32) -> Vec<u32> {
        let empty = Attributes::default;
        let part = |band: Attributes| {
            empty().with_nested(Attr::AttrWiphyBands, &empty().with_nested(1u16, &band))
        };
        let channel = |mhz| {
            let mut channel = empty().with_u32(FrequencyAttr::FrequencyAttrFreq, mhz);
            if mhz == narrow_mhz {
                channel = channel.with_flag(FrequencyAttr::FrequencyAttrNo80mhz);
            }
            part(empty().with_nested(BandAttr::BandAttrFreqs, &empty().with_nested(0u16, &channel)))
        };
        let all = (5180..=5320).step_by(20).chain((5955..=6015).step_by(20));
        let vht = has_vht.then(|| part(empty().with_u32(BandAttr::BandAttrVhtCapa, 0)));
        let parts: Vec<_> = all.map(channel).chain(vht).collect();
        WideBlock::among(&wide_channels(&parts)).iter().map(|block| block.centre().0).collect()
    }

    #[test]
    fn a_block_needs_the_hardware_and_the_rules_for_all_four_channels() {
        assert_eq!(blocks(true, 0), [5210, 5290, 5985]);
        assert_eq!(blocks(true, 5300), [5210, 5985]);
        assert_eq!(blocks(false, 0), [5985]);
    }
}
