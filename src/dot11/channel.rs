//! From channel numbers to frequencies: the primary channel, and an announced switch.

use super::bandwidth::six_ghz_info;
use super::bytes::array;
use super::elements::{Elements, Tag};
use model::{Band, Frequency};

/// The channel starting frequencies (annex E) that are tried outside the usual bands, in MHz.
/// 4850 is that of the 4.9 GHz public-safety band.
const OTHER_STARTING_FREQUENCIES: [u32; 2] = [4850, 5000];
/// How far from its own channel a frame can be heard.
const MAX_LEAK_MHZ: u32 = 20;

/// A Channel Switch Announcement, or an Extended one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AnnouncedSwitch {
    /// The new primary channel.
    pub freq: Frequency,
    /// Channel Switch Count: the beacon intervals until the switch. 0 means at any time.
    pub count: u8,
}

/// The primary channel that the elements announce, and its number. `heard` only tells the band.
pub(super) fn primary(elements: &Elements, heard: Option<Frequency>) -> Option<(Frequency, u8)> {
    let by_he = six_ghz_info(elements)
        .and_then(|info| Some((Band::Ghz6.frequency(info.primary)?, info.primary)));
    // Current Channel and Primary Channel are each their element's first field.
    let by = |tag| {
        let number = *elements.get(tag)?.first()?;
        Some((frequency_near(number, heard)?, number))
    };
    by_he.or_else(|| by(Tag::DsssParameters)).or_else(|| by(Tag::HtOperation))
}

pub(super) fn announced_switch(
    elements: &Elements,
    current: Option<Frequency>,
) -> Option<AnnouncedSwitch> {
    let extended = || {
        let [_mode, class, number, count] = array(elements.get(Tag::ExtendedChannelSwitch)?, 0)?;
        let freq = in_operating_class(class, number).or_else(|| frequency_near(number, current))?;
        Some(AnnouncedSwitch { freq, count })
    };
    let plain = || {
        let [_mode, number, count] = array(elements.get(Tag::ChannelSwitch)?, 0)?;
        Some(AnnouncedSwitch { freq: frequency_near(number, current)?, count })
    };
    extended().or_else(plain)
}

/// By the global table of operating classes (table E-4).
pub(super) fn in_operating_class(class: u8, number: u8) -> Option<Frequency> {
    let band = match class {
        81..=84 => Band::Ghz2,
        115..=130 => Band::Ghz5,
        131..=137 => Band::Ghz6,
        _ => return None,
    };
    band.frequency(number)
}

/// The frequency of a channel number that comes without a band, in a frame heard on `heard`.
fn frequency_near(number: u8, heard: Option<Frequency>) -> Option<Frequency> {
    // Numbers 15 to 31 are on 4.9 GHz in some operating classes, and on 5.1 GHz in others.
    let bare = Frequency::of_bare_channel(number).filter(|_| !(15..=31).contains(&number));
    let Some(heard) = heard else { return bare };
    let others = OTHER_STARTING_FREQUENCIES.map(|start| Frequency(start + 5 * u32::from(number)));
    match heard.0 {
        2412..=2484 | 5150..=5885 => bare,
        _ if heard.channel() == Some(number) || heard == others[1] => Some(heard),
        _ if heard.band() == Some(Band::Ghz6) => Band::Ghz6.frequency(number),
        _ => bare.into_iter().chain(others).find(|freq| freq.0.abs_diff(heard.0) <= MAX_LEAK_MHZ),
    }
}
