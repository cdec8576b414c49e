//! The FILS Discovery frame (9.6.7.36): a short announcement that access points, above all on
//! 6 GHz, send every 20 TU between their beacons.

use super::announcement::{Announcement, Ending, FilsFields, Subtype};
use super::bytes::{le16, le64};
use super::elements::{Elements, Tag};
use super::{Bandwidth, Details, Name, Profile, RxInfo, channel};
use model::{Band, Bssid, Frequency, Kind, Tu};

/// Category Public, and Public Action FILS Discovery.
pub(super) const ACTION: [u8; 2] = [4, 34];

// The FILS Discovery Frame Control subfield.
const SSID_LENGTH_BITS: u16 = 0x001f;
const HAS_CAPABILITY: u16 = 1 << 5;
const SSID_IS_SHORT: u16 = 1 << 6;
const HAS_AP_CSN: u16 = 1 << 7;
const HAS_ACCESS_NETWORK_OPTIONS: u16 = 1 << 8;
const HAS_CCFS1: u16 = 1 << 9;
const HAS_PRIMARY_CHANNEL: u16 = 1 << 10;
const HAS_RSN_INFO: u16 = 1 << 11;
const HAS_LENGTH: u16 = 1 << 12;
const HAS_MOBILITY_DOMAIN: u16 = 1 << 13;

pub(super) fn is_discovery(action: &[u8]) -> bool {
    action.starts_with(&ACTION)
}

/// Reads the body of the action frame. `None` if it ends before its subfields do.
pub(super) fn read(bssid: Bssid, rx: RxInfo, action: &[u8]) -> Option<Announcement<'_>> {
    let mut rest = action.get(ACTION.len()..)?;
    let control = le16(rest.split_off(..2)?, 0)?;
    let tsf = le64(rest.split_off(..8)?, 0);
    let interval = le16(rest.split_off(..2)?, 0).map(Tu);
    let ssid = rest.split_off(..usize::from(control & SSID_LENGTH_BITS) + 1)?;

    let mut subfield = |flag: u16, len| rest.split_off(..if control & flag == 0 { 0 } else { len });
    subfield(HAS_LENGTH, 1)?;
    let capability = le16(subfield(HAS_CAPABILITY, 2)?, 0);
    let primary = match *subfield(HAS_PRIMARY_CHANNEL, 2)? {
        [class, number] => channel::in_operating_class(class, number),
        _ => None,
    };
    subfield(HAS_AP_CSN, 1)?;
    subfield(HAS_ACCESS_NETWORK_OPTIONS, 1)?;
    subfield(HAS_RSN_INFO, 5)?;
    subfield(HAS_CCFS1, 1)?;
    subfield(HAS_MOBILITY_DOMAIN, 3)?;

    let mut elements = Elements::of(rest);
    elements.remove([Tag::Ssid, Tag::MultipleBssid]);
    // A short SSID is a hash, which does not give the name.
    if control & SSID_IS_SHORT == 0 {
        elements.insert(Tag::Ssid, ssid);
    }
    Some(Announcement {
        bssid,
        subtype: Subtype::FilsDiscovery,
        rx,
        tsf,
        interval,
        capabilities: None,
        fils: Some(FilsFields { capability, primary }),
        elements,
        body: rest,
        ending: Ending::Cut,
    })
}

impl FilsFields {
    /// Security stays unknown: the frame has at most a privacy bit and one suite.
    pub fn profile(self, frame: &Announcement) -> Profile {
        let three_bits_at = |shift: u16| self.capability.map(|bits| (bits >> shift & 0x07) as u8);
        let (width_code, streams_code, phy_index) =
            (three_bits_at(2), three_bits_at(5), three_bits_at(10));
        let is_ess = self.capability.is_some_and(|bits| bits & 1 != 0);
        // Without Primary Channel, the frame was sent on the primary channel.
        let primary = self.primary.or(frame.rx.freq);
        let generation = |index| match (index, primary.and_then(Frequency::band)) {
            (0, Some(Band::Ghz2)) => Some(1),
            (1, Some(Band::Ghz2)) => Some(3),
            (1, Some(Band::Ghz5)) => Some(2),
            (2..=5, _) => Some(index + 2),
            _ => None,
        };
        Profile {
            name: frame.elements.get(Tag::Ssid).and_then(Name::new),
            channel: self.primary,
            interval: frame.interval,
            bandwidth: width_code.filter(|&code| code <= 4).map(|code| Bandwidth::of(20 << code)),
            generation: phy_index.and_then(generation),
            kind: is_ess.then_some(Kind::AccessPoint),
            details: Details {
                // Code 4 stands for anything from five to eight.
                spatial_streams: streams_code.filter(|&code| code < 4).map(|code| code + 1),
                ..Details::default()
            },
            ..Profile::default()
        }
    }
}
