//! What a country allows, from the same `regulatory.db` that the kernel loads (wireless-regdb).

use std::ops::Range;

use super::block::Block;
use model::{Band, Frequency};

pub(super) const DATABASE: &str = "/lib/firmware/regulatory.db";

/// The magic number, and version 20. All numbers in the file are big-endian.
const HEADER: &[u8] = b"RGDB\0\0\0\x14";

// A rule's flags.
const NO_OFDM: u8 = 1;
const NO_OUTDOOR: u8 = 1 << 1;
const DFS: u8 = 1 << 2;
/// No initiating of radiation, and so no beacons.
const NO_IR: u8 = 1 << 3;
/// A channel may reach into adjacent rules, whatever this rule's own greatest width.
const AUTO_BW: u8 = 1 << 4;

#[derive(Clone, Debug)]
pub(super) struct Domain(Vec<Rule>);

#[derive(Clone, Debug)]
struct Rule {
    khz: Range<u32>,
    max_width_khz: u32,
    flags: u8,
    /// EIRP, to the nearest dB.
    max_power_dbm: Option<u8>,
}

/// The terms on which a channel may be used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Terms {
    pub dfs: bool,
    pub indoor_only: bool,
    /// The lowest limit on any part of the channel.
    pub max_power_dbm: Option<u8>,
}

impl Domain {
    /// `None` if the database lacks the country, or is no such database.
    pub fn of_country(database: &[u8], country: &str) -> Option<Self> {
        // A pointer counts words of four bytes from the start of the file.
        let follow = |pointer| database.get(4 * usize::from(u16::from_be_bytes(pointer))..);
        let (entries, _) = database.strip_prefix(HEADER)?.as_chunks::<4>();
        let mut entries = entries.iter().take_while(|&&entry| entry != [0; 4]);
        let &[_, _, high, low] = entries.find(|entry| entry[..2] == *country.as_bytes())?;
        let collection = follow([high, low])?;
        let &[header_length, count] = collection.first_chunk()?;
        let pointers = collection.get(usize::from(header_length).next_multiple_of(2)..)?;
        let pointers = pointers.as_chunks::<2>().0.get(..count.into())?;
        pointers
            .iter()
            .map(|&pointer| Rule::parse(follow(pointer)?))
            .collect::<Option<_>>()
            .map(Self)
    }

    /// For an unknown country: the channels that many allow, with DFS wherever most ask for it.
    pub fn common() -> Self {
        let rule = |mhz: Range<u32>, flags| Rule {
            khz: mhz.start * 1000..mhz.end * 1000,
            max_width_khz: 0,
            flags: flags | AUTO_BW,
            max_power_dbm: None,
        };
        Self(vec![
            rule(2402..2472, 0),
            rule(5170..5250, 0),
            rule(5250..5330, DFS),
            rule(5490..5710, DFS),
            rule(5735..5835, 0),
            rule(5945..6425, NO_OUTDOOR),
        ])
    }

    /// `None` if an access point may not use the channel.
    pub fn terms(&self, block: &Block) -> Option<Terms> {
        // On 6 GHz the database describes stations, and NO_IR there does not bind access points.
        let forbidding = if block.band == Band::Ghz6 { NO_OFDM } else { NO_OFDM | NO_IR };
        let rules = block.subchannels.iter().map(|&subchannel| self.rules_for(subchannel));
        let rules = rules.collect::<Option<Vec<_>>>()?.concat();
        let forbids = |rule: &&Rule| {
            let is_too_wide = u32::from(block.width_mhz()) * 1000 > rule.max_width_khz;
            rule.flags & forbidding != 0 || (is_too_wide && rule.flags & AUTO_BW == 0)
        };
        let has = |flag| rules.iter().any(|rule| rule.flags & flag != 0);
        (!rules.iter().any(forbids)).then(|| Terms {
            dfs: has(DFS),
            indoor_only: has(NO_OUTDOOR),
            max_power_dbm: rules.iter().filter_map(|rule| rule.max_power_dbm).min(),
        })
    }

    /// The rules for the lower and the upper end of a 20 MHz channel. As in the kernel, they may be
    /// two adjacent ones.
    fn rules_for(&self, Frequency(mhz): Frequency) -> Option<[&Rule; 2]> {
        let (low, high) = (mhz.saturating_sub(10) * 1000, (mhz + 10) * 1000);
        let with_low = || self.0.iter().filter(|rule| rule.khz.contains(&low));
        if let Some(rule) = with_low().find(|rule| high <= rule.khz.end) {
            return Some([rule; 2]);
        }
        let lower = with_low().next()?;
        let upper =
            self.0.iter().find(|rule| rule.khz.start == lower.khz.end && high <= rule.khz.end)?;
        Some([lower, upper])
    }
}

impl Rule {
    /// Its length, its flags, and its greatest power in hundredths of a dBm fill the first word.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[[_, flags, power @ ..], start, end, max_width] =
            bytes.as_chunks::<4>().0.first_chunk()?;
        let [start, end, max_width_khz] = [start, end, max_width].map(u32::from_be_bytes);
        let max_power_dbm = (u16::from_be_bytes(power).saturating_add(50) / 100).try_into().ok();
        Some(Self { khz: start..end, max_width_khz, flags, max_power_dbm })
    }
}
