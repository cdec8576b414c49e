//! The width that a radio is tuned to, and the 80 MHz blocks of 5 and 6 GHz.

use super::Frequency;

/// How much of the band a radio is tuned to receive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Width {
    /// Only the channel itself.
    #[default]
    Mhz20,
    /// The channel's whole [`WideBlock`], in which it is the primary channel.
    Mhz80,
}

/// Four neighbouring 20 MHz channels that 802.11 joins into one of 80 MHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WideBlock {
    lowest: Frequency,
}

impl WideBlock {
    /// The block that holds a channel (IEEE 802.11, Annex E, operating classes 128 and 133).
    pub fn of(freq: Frequency) -> Option<Self> {
        let first_of_run = match freq.0 {
            5180..=5320 => 5180,
            5500..=5720 => 5500,
            5745..=5885 => 5745,
            5955..=7055 => 5955,
            _ => return None,
        };
        let offset = freq.0 - first_of_run;
        offset.is_multiple_of(20).then(|| Self { lowest: Frequency(freq.0 - offset % 80) })
    }

    /// The blocks whose four channels are all among these, in rising order.
    pub fn among(channels: &[Frequency]) -> Vec<Self> {
        let mut blocks: Vec<_> = channels.iter().filter_map(|&freq| Self::of(freq)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks.retain(|block| block.channels().iter().all(|freq| channels.contains(freq)));
        blocks
    }

    /// Its channels, in rising order.
    pub fn channels(self) -> [Frequency; 4] {
        [0, 20, 40, 60].map(|offset| Frequency(self.lowest.0 + offset))
    }

    /// The index of a channel in [`Self::channels`].
    pub fn position(self, freq: Frequency) -> Option<usize> {
        self.channels().iter().position(|&channel| channel == freq)
    }

    /// The centre of the 80 MHz, which lies between two channels.
    pub fn centre(self) -> Frequency {
        Frequency(self.lowest.0 + 30)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Band;

    #[test]
    fn the_usual_channels_form_the_blocks_of_the_standard() {
        let centres = |band: Band| -> Vec<_> {
            let blocks = WideBlock::among(&band.usual_channels());
            blocks.iter().filter_map(|block| block.centre().channel()).collect()
        };
        assert_eq!(centres(Band::Ghz2), [0u8; 0]);
        assert_eq!(centres(Band::Ghz5), [42, 58, 106, 122, 138, 155]);
        assert_eq!(centres(Band::Ghz6), (7..=215).step_by(16).collect::<Vec<_>>());
        assert_eq!(WideBlock::of(Frequency(5190)), None);
    }
}
