//! The channels that an access point can be set to: blocks of adjacent 20 MHz channels.

use std::ops::Range;

use model::{Band, Frequency};

/// One channel of 20 MHz or more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub band: Band,
    /// Its 20 MHz subchannels, in rising order. Never empty.
    pub subchannels: Vec<Frequency>,
}

impl Block {
    /// The channel plan of IEEE 802.11, Annex E. On 2.4 GHz there is only 20 MHz, since an access
    /// point must fall back from 40 as soon as it has a neighbour.
    pub fn all(band: Band) -> Vec<Self> {
        let (runs, step, widths): (&[_], _, &[usize]) = match band {
            Band::Ghz2 => (&[1..=13], 1, &[20]),
            Band::Ghz5 => (&[36..=64, 100..=144, 149..=177], 4, &[20, 40, 80, 160]),
            Band::Ghz6 => (&[1..=233], 4, &[20, 40, 80, 160, 320]),
            _ => return Vec::new(),
        };
        let mut blocks = Vec::new();
        for run in runs {
            let run: Vec<_> = run.clone().step_by(step).filter_map(|n| band.frequency(n)).collect();
            for width in widths {
                let length = width / 20;
                // 320 MHz channels come in two sets, which overlap by half.
                let stride = length.min(8);
                let windows = run.windows(length).step_by(stride);
                blocks.extend(windows.map(|window| Self { band, subchannels: window.to_vec() }));
            }
        }
        blocks
    }

    /// The widest channel of at most this width that holds `primary`. Two channels of 320 MHz may
    /// hold it, and then `center` chooses.
    pub fn around(
        band: Band,
        primary: Frequency,
        width_mhz: u16,
        center: Option<Frequency>,
    ) -> Self {
        let fits =
            |block: &Self| block.width_mhz() <= width_mhz && block.subchannels.contains(&primary);
        let fitting = Self::all(band).into_iter().filter(fits);
        let best = fitting.max_by_key(|block| (block.width_mhz(), Some(block.center()) == center));
        best.unwrap_or_else(|| Self { band, subchannels: vec![primary] })
    }

    pub fn width_mhz(&self) -> u16 {
        20 * self.subchannels.len() as u16
    }

    pub fn center(&self) -> Frequency {
        Frequency(self.subchannels[0].0 + u32::from(self.width_mhz()) / 2 - 10)
    }

    pub fn spectrum(&self) -> Range<u32> {
        spectrum(self.center(), self.width_mhz())
    }
}

/// The MHz that a signal occupies. On 2.4 GHz beacons are usually DSSS, which is 22 MHz wide.
pub(super) fn spectrum(center: Frequency, width_mhz: u16) -> Range<u32> {
    let half = u32::from(width_mhz) / 2 + u32::from(center.band() == Some(Band::Ghz2));
    center.0.saturating_sub(half)..center.0.saturating_add(half)
}

/// The share of the narrower of two signals that lies within the other.
pub(super) fn overlap(a: &Range<u32>, b: &Range<u32>) -> f64 {
    let common = a.start.max(b.start)..a.end.min(b.end);
    common.len() as f64 / a.len().min(b.len()).max(1) as f64
}

/// On 6 GHz, stations search only the preferred scanning channels (PSC): 5, 21, 37 and so on.
pub(super) fn is_preferred_for_scanning(freq: Frequency) -> bool {
    freq.band() != Some(Band::Ghz6) || freq.channel().is_some_and(|number| number % 16 == 5)
}
