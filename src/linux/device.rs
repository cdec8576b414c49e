//! What a radio can do and what is running on it, at one moment. No I/O.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::netlink::Attributes;
use super::numbers::{
    Attr, BandAttr, CAN_MONITOR, FrequencyAttr, Iftype, SET_SCAN_DWELL, WIDTH_80_MHZ,
};
use super::phy::Phy;
use super::wide::wide_channels;
use model::{Band, Frequency, ScanMethod, WideBlock};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    pub phy: Phy,
    pub abilities: Abilities,
    pub interfaces: Vec<Interface>,
    pub p2p_devices: Vec<P2pDevice>,
}

/// Wi-Fi Direct's control device. It is no network interface and does not make tuning fail, but
/// while it runs mac80211 acknowledges a monitor's switches without carrying them out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct P2pDevice {
    pub wdev: u64,
    pub is_running: bool,
}

impl Device {
    /// The interfaces that stop the radio from being tuned. One that is up but idle counts.
    pub fn users(&self) -> impl Iterator<Item = &Interface> {
        self.interfaces.iter().filter(|interface| interface.up && interface.role != Role::Monitor)
    }

    /// A user that would lose something if it were set down: any but an unconnected station.
    pub fn active_user(&self) -> Option<&Interface> {
        self.users().find(|user| user.connected || user.role != Role::Station)
    }

    /// Whether it has a station that is connected.
    pub fn is_connected(&self) -> bool {
        self.users().any(|user| user.connected && user.role == Role::Station)
    }

    pub fn running_p2p_devices(&self) -> impl Iterator<Item = u64> {
        self.p2p_devices.iter().filter(|p2p| p2p.is_running).map(|p2p| p2p.wdev)
    }

    pub fn stations(&self) -> impl Iterator<Item = &Interface> {
        self.interfaces.iter().filter(|interface| interface.role == Role::Station)
    }

    /// The interface on which the kernel can scan. Only a station will do, since an access point
    /// that leaves its channel drops its clients' traffic; a station that is down will do only
    /// while nothing else runs.
    pub fn scanning_station(&self) -> Option<&Interface> {
        let is_in_use = self.users().next().is_some();
        self.stations().find(|station| station.up || !is_in_use)
    }

    /// A monitor that is already there and should be used: the one that the user named, or else one
    /// that is up. A `bwmon` interface does not count: it is removed when its process ends.
    pub(super) fn existing_monitor(&self, named: Option<&str>) -> Option<&Interface> {
        let monitors =
            || self.interfaces.iter().filter(|interface| interface.role == Role::Monitor);
        monitors().find(|monitor| Some(monitor.name.as_str()) == named).or_else(|| {
            monitors().find(|monitor| monitor.up && monitor.name != self.phy.monitor_name())
        })
    }

    /// The interface to use as a monitor when the driver cannot add one.
    pub(super) fn convertible(&self, named: Option<&str>) -> Option<&Interface> {
        (self.interfaces.iter()).min_by_key(|interface| {
            (interface.role != Role::Monitor, Some(interface.name.as_str()) != named)
        })
    }

    pub fn interface(&self, index: u32) -> Option<&Interface> {
        self.interfaces.iter().find(|interface| interface.index == index)
    }

    /// The name that the user knows it by: the one that they gave, if that still fits.
    pub fn name(&self, given: Option<&str>) -> &str {
        let known = |interface: &&Interface| {
            (Some(interface.name.as_str()) != given, interface.role == Role::Monitor)
        };
        match self.interfaces.iter().min_by_key(known) {
            Some(interface) if given != Some(&self.phy.name) => &interface.name,
            _ => &self.phy.name,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Abilities {
    pub monitor: bool,
    /// The driver takes a duration for a scan's dwell.
    pub sets_scan_dwell: bool,
    /// The firmware chooses the regulatory domain, and ignores `iw reg set`.
    pub is_self_managed: bool,
    pub(super) channels: Vec<(Frequency, Permission)>,
    pub(super) wide_channels: Vec<Frequency>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Permission {
    Allowed,
    MonitorOnly,
    NarrowOnly,
    Disabled,
}

impl Abilities {
    /// Joins the parts of a split dump, in which a band may be spread over many messages.
    pub(super) fn parse(parts: &[Attributes]) -> Self {
        let mut roles = parts.iter().filter_map(|part| part.nested(Attr::AttrSupportedIftypes));
        let mut channels: Vec<_> = (parts.iter())
            .flat_map(|part| part.items(Attr::AttrWiphyBands))
            .flat_map(|band| band.items(BandAttr::BandAttrFreqs))
            .filter_map(|channel| {
                let freq = Frequency(channel.u32(FrequencyAttr::FrequencyAttrFreq)?);
                freq.channel().map(|_| (freq, Permission::parse(&channel)))
            })
            .collect();
        channels.sort_by_key(|&(freq, _)| freq);
        channels.dedup_by_key(|&mut (freq, _)| freq);
        let features = parts.iter().find_map(|part| part.bytes(Attr::AttrExtFeatures));
        let feature_byte = features.and_then(|bits| bits.get(SET_SCAN_DWELL / 8));
        Self {
            monitor: roles.any(|roles| roles.has(Iftype::IftypeMonitor)),
            sets_scan_dwell: feature_byte.is_some_and(|byte| byte >> (SET_SCAN_DWELL % 8) & 1 == 1),
            is_self_managed: parts.iter().any(|part| part.has(Attr::AttrWiphySelfManagedReg)),
            channels,
            wide_channels: wide_channels(parts),
        }
    }

    pub fn usable(&self, method: ScanMethod) -> Vec<Frequency> {
        let usable =
            self.channels.iter().filter(|(_, permission)| permission.restriction(method).is_none());
        usable.map(|&(freq, _)| freq).collect()
    }

    /// The kernel's scan has no width to choose.
    pub fn wide_blocks(&self, method: ScanMethod) -> Vec<WideBlock> {
        let mut channels = self.usable(method);
        channels.retain(|freq| method == ScanMethod::Monitor && self.wide_channels.contains(freq));
        WideBlock::among(&channels)
    }

    pub fn disabled(&self, method: ScanMethod) -> Vec<(Frequency, String)> {
        let explain = |&(freq, permission): &(Frequency, Permission)| {
            let reason = match (permission, freq.band()) {
                (Permission::Disabled, Some(Band::Ghz6)) if self.is_self_managed => {
                    "disabled by the firmware, which may allow it after a scan"
                }
                (Permission::Disabled, _) if self.is_self_managed => "disabled by the firmware",
                _ => permission.restriction(method)?,
            };
            Some((freq, reason.to_owned()))
        };
        self.channels.iter().filter_map(explain).collect()
    }
}

impl Permission {
    fn parse(channel: &Attributes) -> Self {
        match (channel.has(FrequencyAttr::FrequencyAttrDisabled), channel.has(CAN_MONITOR)) {
            (true, true) => Self::MonitorOnly,
            (true, false) => Self::Disabled,
            _ if channel.has(FrequencyAttr::FrequencyAttrNo20mhz) => Self::NarrowOnly,
            _ => Self::Allowed,
        }
    }

    fn restriction(self, method: ScanMethod) -> Option<&'static str> {
        match (self, method) {
            (Self::Allowed, _) | (Self::MonitorOnly, ScanMethod::Monitor) => None,
            (Self::MonitorOnly, _) => Some("allowed only in monitor mode"),
            (Self::NarrowOnly, _) => Some("not allowed at a width of 20 MHz"),
            (Self::Disabled, _) => Some("disabled by the regulatory domain"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub index: u32,
    pub name: String,
    pub role: Role,
    pub up: bool,
    /// Whether it is part of a network.
    pub connected: bool,
    pub(super) tuning: Option<Tuning>,
}

impl Interface {
    /// `None` for what is no network interface, such as a P2P device. nl80211 does not tell `up`.
    pub(super) fn parse(attributes: &Attributes) -> Option<Self> {
        Some(Self {
            index: attributes.u32(Attr::AttrIfindex)?,
            name: attributes.text(Attr::AttrIfname)?,
            role: Role::from_number(attributes.u32(Attr::AttrIftype)?),
            up: false,
            connected: attributes.has(Attr::AttrSsid),
            tuning: Tuning::parse(attributes),
        })
    }
}

/// An interface's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Station,
    Monitor,
    P2pDevice,
    Other(u32),
}

impl Role {
    pub(super) fn from_number(number: u32) -> Self {
        let known = [Self::Station, Self::Monitor, Self::P2pDevice]
            .into_iter()
            .find(|role| role.number() == number);
        known.unwrap_or(Self::Other(number))
    }

    pub(super) fn number(self) -> u32 {
        match self {
            Self::Station => u16::from(Iftype::IftypeStation).into(),
            Self::Monitor => u16::from(Iftype::IftypeMonitor).into(),
            Self::P2pDevice => u16::from(Iftype::IftypeP2pDevice).into(),
            Self::Other(number) => number,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match Iftype::from(self.number() as u16) {
            Iftype::IftypeStation => "a station",
            Iftype::IftypeMonitor => "a monitor",
            Iftype::IftypeAp | Iftype::IftypeP2pGo => "an access point",
            Iftype::IftypeP2pDevice => "a P2P device",
            Iftype::IftypeAdhoc => "an ad hoc node",
            Iftype::IftypeMeshPoint => "a mesh point",
            _ => "an interface of another type",
        })
    }
}

/// A channel with its width, in full so that it can be put back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Tuning {
    pub freq: Frequency,
    width: Option<u32>,
    centres: [Option<u32>; 2],
}

impl Tuning {
    /// 20 MHz, which carries every beacon and is the kernel's default.
    pub fn plain(freq: Frequency) -> Self {
        Self { freq, width: None, centres: [None; 2] }
    }

    /// The 80 MHz block around a primary channel. The kernel refuses it if there is no such block.
    pub fn wide(primary: Frequency) -> Self {
        let centre = WideBlock::of(primary).map(|block| block.centre().0);
        Self { freq: primary, width: Some(WIDTH_80_MHZ), centres: [centre, None] }
    }

    fn parse(attributes: &Attributes) -> Option<Self> {
        Some(Self {
            freq: Frequency(attributes.u32(Attr::AttrWiphyFreq)?),
            width: attributes.u32(Attr::AttrChannelWidth),
            centres: [Attr::AttrCenterFreq1, Attr::AttrCenterFreq2].map(|key| attributes.u32(key)),
        })
    }

    pub fn add_to(self, attributes: Attributes) -> Attributes {
        let fields = [
            (Attr::AttrWiphyFreq, Some(self.freq.0)),
            (Attr::AttrChannelWidth, self.width),
            (Attr::AttrCenterFreq1, self.centres[0]),
            (Attr::AttrCenterFreq2, self.centres[1]),
        ];
        let present = fields.into_iter().filter_map(|(key, value)| Some((key, value?)));
        present.fold(attributes, |attributes, (key, value)| attributes.with_u32(key, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One message of a split dump, which holds a single channel.
    fn part(mhz: u32, flags: &[u16]) -> Attributes {
        let empty = Attributes::default;
        let channel = empty().with_u32(FrequencyAttr::FrequencyAttrFreq, mhz);
        let channel = flags.iter().fold(channel, |channel, &flag| channel.with_flag(flag));
        let band =
            empty().with_nested(BandAttr::BandAttrFreqs, &empty().with_nested(7u16, &channel));
        empty().with_nested(Attr::AttrWiphyBands, &empty().with_nested(0u16, &band))
    }

    #[test]
    fn the_named_monitor_is_used_before_one_that_is_up_and_a_leftover_never() {
        let monitor = |name: &str, up| Interface {
            index: 0,
            name: name.into(),
            role: Role::Monitor,
            up,
            connected: false,
            tuning: None,
        };
        let device = Device {
            phy: Phy::default(),
            abilities: Abilities::default(),
            interfaces: vec![monitor("bwmon0", true), monitor("a", false), monitor("b", true)],
            p2p_devices: Vec::new(),
        };
        assert_eq!(device.existing_monitor(Some("a")).unwrap().name, "a");
        assert_eq!(device.existing_monitor(Some("wlan0")).unwrap().name, "b");
    }

    #[test]
    fn channels_are_joined_from_a_split_dump_and_judged_by_method() {
        let disabled = FrequencyAttr::FrequencyAttrDisabled.into();
        let abilities = Abilities::parse(&[
            part(5955, &[disabled, CAN_MONITOR]),
            part(2412, &[]),
            part(2484, &[disabled]),
            part(902, &[]),
            part(58320, &[]),
        ]);
        assert!(!abilities.monitor);
        assert_eq!(abilities.usable(ScanMethod::Monitor), [Frequency(2412), Frequency(5955)]);
        assert_eq!(abilities.usable(ScanMethod::KernelScan), [Frequency(2412)]);
        let reason = "disabled by the regulatory domain".to_owned();
        assert_eq!(abilities.disabled(ScanMethod::Monitor), [(Frequency(2484), reason)]);
    }
}
