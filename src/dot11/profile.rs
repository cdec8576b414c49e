//! What a frame says about one network, as a small value that is cheap to copy and compare.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::bytes::array;
use super::elements::{Elements, Tag};
use super::{Announcement, Protection, operation};
use crate::units::{Frequency, Tu};

pub(super) const CAPABILITY_ESS: u16 = 0x0001;
const CAPABILITY_IBSS: u16 = 0x0002;

/// What sort of network it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// An access point.
    AccessPoint,
    /// Stations without an access point.
    AdHoc,
    /// An 802.11s mesh.
    Mesh,
    /// A cluster of Neighbor Awareness Networking, also called Wi-Fi Aware.
    Nan,
    /// A kind from a later release.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// An SSID or a mesh ID, held without allocating.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    len: u8,
    bytes: [u8; Self::MAX_LEN],
}

impl Name {
    const MAX_LEN: usize = 32;

    /// The name in the first 32 bytes; `None` if they hide it by being empty or all zero.
    pub fn new(given: &[u8]) -> Option<Self> {
        let len = given.len().min(Self::MAX_LEN);
        let mut bytes = [0; Self::MAX_LEN];
        bytes[..len].copy_from_slice(&given[..len]);
        given[..len].iter().any(|&byte| byte != 0).then_some(Self { len: len as u8, bytes })
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

/// The BSS Load element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Load {
    pub stations: u16,
    pub utilization_percent: u8,
}

/// `None` is not announced or, in a cut frame, not known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Profile {
    pub name: Option<Name>,
    pub hidden: Option<bool>,
    pub channel: Option<Frequency>,
    pub interval: Option<Tu>,
    pub width_mhz: Option<u16>,
    pub generation: Option<u8>,
    pub protection: Option<Protection>,
    pub wps: Option<bool>,
    pub country: Option<[u8; 2]>,
    pub dtim_period: Option<u8>,
    pub kind: Option<Kind>,
    pub mesh_id: Option<Name>,
    pub load: Option<Load>,
}

impl Profile {
    /// Describes the network with these elements and capabilities, which `frame` carries.
    pub(super) fn read(
        frame: &Announcement,
        elements: &Elements,
        capabilities: Option<u16>,
    ) -> Self {
        let is_whole = !frame.is_cut;
        let name = elements.get(Tag::Ssid).and_then(Name::new);
        let channel = operation::channel(elements, frame.reception.freq);
        let band = channel.or(frame.reception.freq).and_then(Frequency::band);
        let load = |[low, high, busy]: [u8; 3]| Load {
            stations: u16::from_le_bytes([low, high]),
            utilization_percent: ((u16::from(busy) * 100 + 127) / 255) as u8,
        };
        // Some sources leave the capabilities blank, and then only the elements tell of encryption.
        let tells_protection =
            |&bits: &u16| is_whole || bits != 0 || elements.has(Tag::Rsn) || elements.has(Tag::Wpa);
        Self {
            name,
            hidden: (is_whole || elements.has(Tag::Ssid)).then_some(name.is_none()),
            channel,
            interval: frame.interval,
            width_mhz: is_whole.then(|| operation::width(elements, band)),
            generation: operation::generation(elements, band).filter(|_| is_whole),
            protection: capabilities
                .filter(tells_protection)
                .map(|bits| Protection::read(elements, bits, frame.is_cut)),
            wps: Some(elements.has(Tag::Wps)).filter(|&offered| offered || is_whole),
            country: elements.get(Tag::Country).and_then(|content| array(content, 0)),
            dtim_period: elements.get(Tag::Tim).and_then(|content| content.get(1).copied()),
            kind: kind(elements, capabilities.unwrap_or(0)),
            mesh_id: elements.get(Tag::MeshId).and_then(Name::new),
            load: elements.get(Tag::BssLoad).and_then(|content| array(content, 0)).map(load),
        }
    }

    /// Completes a description that is only partial with what was known before.
    pub fn or(self, known: &Self) -> Self {
        let protection = match (self.protection, known.protection) {
            (Some(part), Some(whole)) if part.is_part_of(whole) => Some(whole),
            (new, old) => new.or(old),
        };
        Self {
            name: self.name.or(known.name),
            hidden: self.hidden.or(known.hidden),
            channel: self.channel.or(known.channel),
            interval: self.interval.or(known.interval),
            width_mhz: self.width_mhz.or(known.width_mhz),
            generation: self.generation.or(known.generation),
            protection,
            wps: self.wps.or(known.wps),
            country: self.country.or(known.country),
            dtim_period: self.dtim_period.or(known.dtim_period),
            kind: self.kind.or(known.kind),
            mesh_id: self.mesh_id.or(known.mesh_id),
            load: self.load.or(known.load),
        }
    }
}

fn kind(elements: &Elements, capabilities: u16) -> Option<Kind> {
    if elements.has(Tag::MeshId) {
        Some(Kind::Mesh)
    } else if elements.has(Tag::Nan) && !elements.has(Tag::Ssid) {
        Some(Kind::Nan)
    } else if capabilities & CAPABILITY_ESS != 0 {
        Some(Kind::AccessPoint)
    } else if capabilities & CAPABILITY_IBSS != 0 {
        Some(Kind::AdHoc)
    } else {
        None
    }
}
