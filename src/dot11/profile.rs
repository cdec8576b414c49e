//! What a frame says about one network, as a value of bounded size.

use super::announcement::{Announcement, Ending};
use super::bytes::array;
use super::elements::{Elements, Tag};
use super::{Bandwidth, Details, Name, SecurityInfo, channel, phy};
use model::{Band, Frequency, Kind, Tu};

// Capability Information (9.4.1.4).
pub(super) const CAPABILITY_ESS: u16 = 0x0001;
const CAPABILITY_IBSS: u16 = 0x0002;

/// The BSS Load element (9.4.2.27).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Load {
    pub stations: u16,
    pub utilization_percent: u8,
}

impl Load {
    /// Station Count, then Channel Utilization in 255ths.
    pub(super) fn read(content: &[u8]) -> Option<Self> {
        array(content, 0).map(|[low, high, busy]| Self {
            stations: u16::from_le_bytes([low, high]),
            utilization_percent: ((u16::from(busy) * 100 + 127) / 255) as u8,
        })
    }
}

/// A field is `None` if the frame does not announce it, or is cut off before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub name: Option<Name>,
    pub hidden: Option<bool>,
    pub channel: Option<Frequency>,
    /// As announced. Outside the usual bands it does not follow from the frequency.
    pub channel_number: Option<u8>,
    pub interval: Option<Tu>,
    pub bandwidth: Option<Bandwidth>,
    pub generation: Option<u8>,
    pub security: Option<SecurityInfo>,
    pub wps: Option<bool>,
    pub country: Option<[u8; 2]>,
    pub dtim_period: Option<u8>,
    pub kind: Option<Kind>,
    pub mesh_id: Option<Name>,
    pub load: Option<Load>,
    pub details: Details,
}

impl Profile {
    /// Describes the network with these elements and capabilities, which `frame` carries.
    /// `bssid_index` is its index in a Multiple BSSID set, and 0 for the sender.
    pub(super) fn read(
        frame: &Announcement,
        elements: &Elements,
        capabilities: Option<u16>,
        bssid_index: u8,
    ) -> Self {
        let (is_whole, is_cut) = (frame.ending == Ending::Whole, frame.ending == Ending::Cut);
        let name = elements.get(Tag::Ssid).and_then(Name::new);
        let (channel, channel_number) = channel::primary(elements, frame.rx.freq).unzip();
        let primary = channel.or(frame.rx.freq);
        let band = primary.and_then(Frequency::band);
        let bandwidth = match frame.rx.narrow_width {
            Some(mhz) => Some(Bandwidth { center: primary, ..Bandwidth::of(mhz.into()) }),
            None => Bandwidth::read(elements, primary),
        };
        let kind = kind(elements, capabilities.unwrap_or(0));
        // Every network sends SSID and Supported Rates. Gadgets that use beacons to carry messages
        // of their own leave them out, and set the capability bits at will.
        let (has_ssid, has_rates) = (elements.has(Tag::Ssid), elements.has(Tag::Rates));
        let can_be_joined = has_ssid && has_rates && kind.is_some();
        let may_be_wep = is_whole && can_be_joined && band != Some(Band::Ghz6);
        // Some sources leave the capabilities blank, and then only the elements tell of encryption.
        let tells_security =
            |&bits: &u16| is_whole || bits != 0 || elements.has(Tag::Rsn) || elements.has(Tag::Wpa);
        Self {
            name,
            hidden: has_ssid.then_some(name.is_none()),
            channel,
            channel_number,
            interval: frame.interval,
            bandwidth: bandwidth.filter(|_| !is_cut),
            generation: phy::generation(elements, band).filter(|_| !is_cut),
            security: capabilities
                .filter(tells_security)
                .map(|bits| SecurityInfo::read(elements, bits, may_be_wep)),
            wps: Some(elements.has(Tag::Wps)).filter(|&offered| offered || !is_cut),
            // Country String starts with the two letters.
            country: elements.get(Tag::Country).and_then(|content| array(content, 0)),
            // DTIM Period follows DTIM Count.
            dtim_period: elements.get(Tag::Tim).and_then(|content| content.get(1).copied()),
            kind: kind.filter(|&kind| kind != Kind::AccessPoint || has_ssid || has_rates || is_cut),
            mesh_id: elements.get(Tag::MeshId).and_then(Name::new),
            load: elements.get(Tag::BssLoad).and_then(Load::read),
            details: Details::read(frame, elements, capabilities, bssid_index, primary),
        }
    }

    /// Completes a description that is only partial with what was known before.
    pub fn or(self, known: &Self) -> Self {
        let security = match (self.security, known.security) {
            (Some(part), Some(whole)) if part.is_part_of(whole) => Some(whole),
            (new, old) => new.or(old),
        };
        // An older generation means that a faulty element has hidden the newer elements.
        let (newer, older) =
            if self.generation < known.generation { (known, &self) } else { (&self, known) };
        let located = if self.channel.is_some() { &self } else { known };
        Self {
            name: self.name.or(known.name),
            hidden: self.hidden.or(known.hidden),
            channel: located.channel,
            channel_number: located.channel_number,
            interval: self.interval.or(known.interval),
            bandwidth: newer.bandwidth.or(older.bandwidth),
            generation: newer.generation,
            security,
            wps: self.wps.max(known.wps),
            country: self.country.or(known.country),
            dtim_period: self.dtim_period.or(known.dtim_period),
            kind: self.kind.or(known.kind),
            mesh_id: self.mesh_id.or(known.mesh_id),
            load: self.load.or(known.load),
            details: self.details.or(&known.details),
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
