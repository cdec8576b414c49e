//! Finds 802.11 frames in packets of other link types: behind Linux's cooked headers, and in the
//! UDP streams of remote sniffers.

use std::fmt;

use dot11::Link;
use dot11::bytes::{be16, be32};

// Link types of pcap.
const NULL: u32 = 0;
const ETHERNET: u32 = 1;
const RAW_IP: u32 = 101;
const LINUX_SLL: u32 = 113;
const IPV4: u32 = 228;
const IPV6: u32 = 229;
const LINUX_SLL2: u32 = 276;

const ETHERTYPE_AT: usize = 12;
const ETHERTYPES_IP: [u16; 2] = [0x0800, 0x86dd];
const ETHERTYPES_VLAN: [u16; 2] = [0x8100, 0x88a8];
const PROTOCOL_UDP: u8 = 17;
const FRAGMENT_OFFSET_BITS: u16 = 0x1fff;
const IPV6_HEADER_LEN: usize = 40;
const UDP_HEADER_LEN: usize = 8;

const PEEK_PORT: u16 = 5000;
const PEEK_MAGIC: u32 = 0x00ff_abcd;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Content {
    Wifi(Inner),
    Unread(UnreadStream),
    Other,
}

/// Where in a packet the 802.11 packet lies.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Inner {
    pub link: Link,
    pub start: usize,
    /// As it was sent, if a header states it. Padding may follow, or the end be missing.
    pub len: Option<usize>,
    /// The index of the Linux interface, or 0.
    pub interface: u32,
}

/// A remote sniffer's stream that is recognised, but not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnreadStream {
    protocol: &'static str,
    port: u16,
    /// The bytes before the 802.11 packet, and what `editcap` calls its link type.
    offset: usize,
    link_name: &'static str,
}

/// Names the protocol, and the commands that make it readable.
impl fmt::Display for UnreadStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { protocol, port, offset, link_name } = self;
        write!(
            f,
            "{protocol}, which is not read. Strip its headers with `tshark -r FILE -Y \
             udp.dstport=={port} -w - | editcap -L -C {offset} -T {link_name} - - | beaconwatch \
             replay -`"
        )
    }
}

/// Whether packets of this link type can hold 802.11 frames.
pub(super) fn may_hold_wifi(link_type: u32) -> bool {
    [NULL, ETHERNET, RAW_IP, LINUX_SLL, IPV4, IPV6, LINUX_SLL2].contains(&link_type)
}

pub(super) fn content(link_type: u32, packet: &[u8]) -> Content {
    let content = || match link_type {
        // The ARPHRD type is at 2, and the protocol at 14.
        LINUX_SLL => in_cooked(packet, 16, be16(packet, 2)?, be16(packet, 14)?, 0),
        // The protocol, two reserved octets, the interface index, and the ARPHRD type.
        LINUX_SLL2 => in_cooked(packet, 20, be16(packet, 8)?, be16(packet, 0)?, be32(packet, 4)?),
        ETHERNET => in_ethertype(packet, be16(packet, ETHERTYPE_AT)?, ETHERTYPE_AT + 2),
        // An address family comes first.
        NULL => in_ip(packet, 4),
        RAW_IP | IPV4 | IPV6 => in_ip(packet, 0),
        _ => None,
    };
    content().unwrap_or(Content::Other)
}

fn in_cooked(
    packet: &[u8],
    start: usize,
    hardware_type: u16,
    protocol: u16,
    interface: u32,
) -> Option<Content> {
    // ARPHRD_IEEE80211, and its _PRISM and _RADIOTAP variants.
    let link = match hardware_type {
        801 => Link::Bare,
        802 => Link::Prism,
        803 => Link::Radiotap,
        _ => return in_ethertype(packet, protocol, start),
    };
    (start <= packet.len()).then_some(Content::Wifi(Inner { link, start, len: None, interface }))
}

fn in_ethertype(packet: &[u8], mut ethertype: u16, mut at: usize) -> Option<Content> {
    while ETHERTYPES_VLAN.contains(&ethertype) {
        (ethertype, at) = (be16(packet, at + 2)?, at + 4);
    }
    ETHERTYPES_IP.contains(&ethertype).then(|| in_ip(packet, at))?
}

/// Fragments are not joined: the first counts as a packet that is cut off.
fn in_ip(packet: &[u8], at: usize) -> Option<Content> {
    let header = packet.get(at..)?;
    let version_and_len = *header.first()?;
    // IPv4 has Fragment Offset at 6 and Protocol at 9; IPv6 has Next Header at 6.
    let (protocol, header_len) = match version_and_len >> 4 {
        4 if be16(header, 6)? & FRAGMENT_OFFSET_BITS == 0 => {
            (*header.get(9)?, 4 * usize::from(version_and_len & 0x0f))
        }
        6 => (*header.get(6)?, IPV6_HEADER_LEN),
        _ => return None,
    };
    (protocol == PROTOCOL_UDP).then(|| in_udp(packet, at + header_len))?
}

/// TZSP and ERM are known by their content, since the user chooses their port.
fn in_udp(packet: &[u8], at: usize) -> Option<Content> {
    let (port, start) = (be16(packet, at + 2)?, at + UDP_HEADER_LEN);
    let len = usize::from(be16(packet, at + 4)?).checked_sub(UDP_HEADER_LEN)?;
    let payload = packet.get(start..packet.len().min(start + len))?;
    if Link::Tzsp.split(payload).is_some() {
        return Some(Content::Wifi(Inner {
            link: Link::Tzsp,
            start,
            len: Some(len),
            interface: 0,
        }));
    }
    let (protocol, header_len, link_name) = unread_protocol(payload, len, port)?;
    Some(Content::Unread(UnreadStream { protocol, port, offset: start + header_len, link_name }))
}

/// The protocol's name, the length of its header, and the link type behind that.
fn unread_protocol(
    payload: &[u8],
    len: usize,
    port: u16,
) -> Option<(&'static str, usize, &'static str)> {
    const PEEK: &str = "Peek remote";
    const ERM: &str = "Aruba ERM";
    const BARE: &str = "ieee-802-11";
    let is_beacon_at = |at: usize| {
        matches!(payload.get(at..), Some([0x80, _, _, _, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, ..]))
    };
    // ERM's pcap formats start with a record header of pcap, in network byte order.
    let has_record_header = |header_len: usize| {
        be32(payload, 8).is_some_and(|stated| stated as usize + header_len == len)
            && is_beacon_at(header_len)
    };
    // Radiotap and PPI both have their length at 2.
    let wraps_beacon = matches!(*payload, [0, _, low, high, ..]
        if is_beacon_at(u16::from_le_bytes([low, high]).into()));
    if be32(payload, 0)? == PEEK_MAGIC {
        // A version, and then the length of the header.
        Some((PEEK, usize::from(be32(payload, 5)? as u16), BARE))
    } else if let Some(header_len) = [16, 24].into_iter().find(|&len| has_record_header(len)) {
        Some((ERM, header_len, BARE))
    } else if port == PEEK_PORT || is_beacon_at(20) {
        // The older header has the frame's length at 2.
        let frame_len = usize::from(be16(payload, 2)?);
        (is_beacon_at(20) || frame_len + 20 == len).then_some((PEEK, 20, BARE))
    } else if wraps_beacon {
        let is_ppi = payload.get(4..8) == Some(&Link::Bare.number().to_le_bytes());
        Some((ERM, 0, if is_ppi { "ppi" } else { "ieee-802-11-radiotap" }))
    } else {
        None
    }
}
