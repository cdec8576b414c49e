//! What engineers look up about a network, beyond its name, channel and security.

use super::Name;
use super::announcement::{Announcement, Ending};
use super::ap_name::{self, ApName};
use super::bytes::{array, le16};
use super::channel::{self, AnnouncedSwitch};
use super::elements::{Elements, Tag};
use super::phy::{self, Rates};
use model::{Bssid, Frequency};

/// How many other links of a multi-link device are kept.
pub const MAX_OTHER_LINKS: usize = 4;
/// How many co-located networks are kept.
pub const MAX_COLOCATED: usize = 16;

/// BSS Color Information follows the three octets of HE Operation Parameters.
const BSS_COLOR_AT: usize = 3;
const BSS_COLOR_BITS: u8 = 0x3f;
const BSS_COLOR_DISABLED: u8 = 0x80;

/// Radio Measurement, in Capability Information (9.4.1.4).
const CAPABILITY_RADIO_MEASUREMENT: u16 = 1 << 12;
/// BSS Transition, in Extended Capabilities (9.4.2.26).
const BSS_TRANSITION_BIT: usize = 19;

// The Basic Multi-Link element: Multi-Link Control, Common Info Length, MLD MAC Address, and then
// Link ID Info if the control field flags it.
const MULTI_LINK_HAS_LINK_ID: u16 = 1 << 4;
const MLD_ADDRESS_AT: usize = 3;
const LINK_ID_AT: usize = 9;
pub(super) const LINK_ID_BITS: u8 = 0x0f;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BssColor {
    pub value: u8,
    pub is_disabled: bool,
}

/// The multi-link device (MLD) of which a network is one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mld {
    pub address: Bssid,
    pub link_id: Option<u8>,
}

/// Another link of the same MLD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OtherLink {
    pub id: u8,
    pub bssid: Bssid,
    pub freq: Option<Frequency>,
}

/// The Wi-Fi Alliance's OWE Transition Mode element: the other network of an open and OWE pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OweTransition {
    pub bssid: Bssid,
    pub name: Option<Name>,
}

/// Large and rare fields are boxed, as the table holds one of these for each network.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    pub ap_name: Option<Box<ApName>>,
    pub bss_color: Option<BssColor>,
    pub spatial_streams: Option<u8>,
    pub rates: Option<Rates>,
    /// Transmit Power in the TPC Report element (9.4.2.16), in dBm.
    pub tx_power: Option<i8>,
    pub dot11k: Option<bool>,
    pub dot11r: Option<bool>,
    pub dot11v: Option<bool>,
    pub channel_switch: Option<AnnouncedSwitch>,
    pub owe_transition: Option<Box<OweTransition>>,
    /// The network that sends the beacons of its Multiple BSSID set.
    pub transmitted_bssid: Option<Bssid>,
    pub mld: Option<Mld>,
    pub other_links: Box<[OtherLink]>,
    pub colocated: Box<[Bssid]>,
}

impl Details {
    /// `bssid_index` is the network's index in a Multiple BSSID set, and 0 for the sender.
    pub(super) fn read(
        frame: &Announcement,
        elements: &Elements,
        capabilities: Option<u16>,
        bssid_index: u8,
        primary: Option<Frequency>,
    ) -> Self {
        let is_cut = frame.ending == Ending::Cut;
        let offers = |offered: bool| (offered || !is_cut).then_some(offered);
        let measures = capabilities.is_some_and(|bits| bits & CAPABILITY_RADIO_MEASUREMENT != 0);
        let octet = |tag, at: usize| elements.get(tag)?.get(at).copied();
        let steers = octet(Tag::ExtendedCapabilities, BSS_TRANSITION_BIT / 8)
            .is_some_and(|bits| bits >> (BSS_TRANSITION_BIT % 8) & 1 == 1);
        let mld = Mld::read(elements);
        let mut details = Self {
            ap_name: ap_name::read(frame.body).map(Box::new),
            bss_color: octet(Tag::HeOperation, BSS_COLOR_AT).map(|bits| BssColor {
                value: bits & BSS_COLOR_BITS,
                is_disabled: bits & BSS_COLOR_DISABLED != 0,
            }),
            spatial_streams: phy::spatial_streams(elements).filter(|_| !is_cut),
            rates: Rates::read(elements).filter(|_| !is_cut),
            tx_power: octet(Tag::TpcReport, 0).map(u8::cast_signed),
            dot11k: offers(measures || elements.has(Tag::RmEnabledCapabilities)),
            dot11r: offers(elements.has(Tag::MobilityDomain)),
            dot11v: offers(steers),
            channel_switch: channel::announced_switch(elements, primary),
            owe_transition: elements
                .get(Tag::OweTransition)
                .and_then(OweTransition::read)
                .map(Box::new),
            transmitted_bssid: elements.has(Tag::MultipleBssid).then_some(frame.bssid),
            mld,
            ..Self::default()
        };
        if elements.has(Tag::ReducedNeighborReport) {
            let links = frame.reported().filter_map(|entry| entry.link_of(bssid_index));
            details.other_links = links.filter(|_| mld.is_some()).take(MAX_OTHER_LINKS).collect();
            let colocated = frame.reported().filter(|entry| entry.is_colocated());
            details.colocated = colocated.map(|entry| entry.bssid).take(MAX_COLOCATED).collect();
        }
        details
    }

    /// Completes what a partial frame says with what was known before. A channel switch is not
    /// carried over, since it would be announced for ever.
    pub(super) fn or(self, known: &Self) -> Self {
        Self {
            ap_name: self.ap_name.or_else(|| known.ap_name.clone()),
            bss_color: self.bss_color.or(known.bss_color),
            spatial_streams: self.spatial_streams.max(known.spatial_streams),
            rates: self.rates.or(known.rates),
            tx_power: self.tx_power.or(known.tx_power),
            dot11k: self.dot11k.max(known.dot11k),
            dot11r: self.dot11r.max(known.dot11r),
            dot11v: self.dot11v.max(known.dot11v),
            channel_switch: self.channel_switch,
            owe_transition: self.owe_transition.or_else(|| known.owe_transition.clone()),
            transmitted_bssid: self.transmitted_bssid.or(known.transmitted_bssid),
            mld: self.mld.or(known.mld),
            other_links: if self.other_links.is_empty() {
                known.other_links.clone()
            } else {
                self.other_links
            },
            colocated: if self.colocated.is_empty() {
                known.colocated.clone()
            } else {
                self.colocated
            },
        }
    }

    /// The bytes that it has allocated.
    pub fn heap_len(&self) -> usize {
        self.ap_name.as_deref().map_or(0, size_of_val)
            + self.owe_transition.as_deref().map_or(0, size_of_val)
            + size_of_val(&*self.other_links)
            + size_of_val(&*self.colocated)
    }
}

impl Mld {
    pub(super) fn read(elements: &Elements) -> Option<Self> {
        let content = elements.get(Tag::BasicMultiLink)?;
        let has_link_id = le16(content, 0)? & MULTI_LINK_HAS_LINK_ID != 0;
        let link_id =
            content.get(LINK_ID_AT).filter(|_| has_link_id).map(|octet| octet & LINK_ID_BITS);
        Some(Self { address: Bssid(array(content, MLD_ADDRESS_AT)?), link_id })
    }
}

impl OweTransition {
    /// BSSID, SSID Length and SSID.
    fn read(content: &[u8]) -> Option<Self> {
        let (&bssid, rest) = content.split_first_chunk()?;
        let (&len, rest) = rest.split_first()?;
        Some(Self { bssid: Bssid(bssid), name: Name::new(rest.get(..len.into())?) })
    }
}
