//! A frame's elements by name, for people to read.

use super::ap_name;
use super::elements::{ElementIter, id};
use crate::bytes::to_hex;
use model::{Element, build};

/// The elements in a frame's body, in order, with a last one that is incomplete.
pub fn list_elements(body: &[u8]) -> Vec<Element> {
    let mut iter = ElementIter(body);
    let mut list: Vec<_> =
        iter.by_ref().map(|(id, content)| describe(id, content, false)).collect();
    if let [id, rest @ ..] = iter.0 {
        list.push(describe(*id, rest.get(1..).unwrap_or_default(), true));
    }
    list
}

fn describe(id: u8, content: &[u8], incomplete: bool) -> Element {
    let extension_id = content.first().copied().filter(|_| id == id::EXTENSION);
    let find =
        |names: Names, id| names.iter().find(|(known, _)| *known == id).map(|&(_, name)| name);
    let name = match extension_id {
        Some(extension_id) => find(EXTENSION_NAMES, extension_id),
        None if id == id::VENDOR => Some(vendor_name(content)),
        None => find(NAMES, id),
    };
    build!(Element {
        id,
        extension_id,
        name: name.map(str::to_owned),
        hex: to_hex(content),
        incomplete
    })
}

fn vendor_name(content: &[u8]) -> &'static str {
    match content {
        [0x00, 0x50, 0xf2, 1, ..] => "WPA",
        [0x00, 0x50, 0xf2, 2, ..] => "WMM",
        [0x00, 0x50, 0xf2, 4, ..] => "WPS",
        [0x50, 0x6f, 0x9a, 0x09, ..] => "Wi-Fi Direct",
        [0x50, 0x6f, 0x9a, 0x10, ..] => "Hotspot 2.0 Indication",
        [0x50, 0x6f, 0x9a, 0x12, ..] => "OSEN",
        [0x50, 0x6f, 0x9a, 0x13, ..] => "NAN",
        [0x50, 0x6f, 0x9a, 0x16, ..] => "MBO-OCE",
        [0x50, 0x6f, 0x9a, 0x1b, ..] => "Multi-AP",
        [0x50, 0x6f, 0x9a, 0x1c, ..] => "OWE Transition Mode",
        [0x50, 0x6f, 0x9a, 0x29, ..] => "RSN Override",
        [0x50, 0x6f, 0x9a, 0x2a, ..] => "RSN Override 2",
        [0x50, 0x6f, 0x9a, 0x2b, ..] => "RSN Extension Override",
        _ if ap_name::in_vendor_element(content).is_some_and(|name| !name.is_empty()) => "AP Name",
        _ => "Vendor Specific",
    }
}

type Names = &'static [(u8, &'static str)];

/// Those that occur in beacons (table 9-92).
#[rustfmt::skip]
const NAMES: Names = &[
    (0, "SSID"), (1, "Supported Rates"), (2, "FH Parameter Set"), (3, "DSSS Parameter Set"),
    (4, "CF Parameter Set"), (5, "TIM"), (6, "IBSS Parameter Set"), (7, "Country"),
    (11, "BSS Load"), (12, "EDCA Parameter Set"), (32, "Power Constraint"),
    (33, "Power Capability"), (35, "TPC Report"), (36, "Supported Channels"),
    (37, "Channel Switch Announcement"), (40, "Quiet"), (41, "IBSS DFS"), (42, "ERP"),
    (45, "HT Capabilities"), (46, "QoS Capability"), (47, "ERP (draft)"), (48, "RSN"),
    (50, "Extended Supported Rates"), (51, "AP Channel Report"), (52, "Neighbor Report"),
    (54, "Mobility Domain"), (58, "DSE Registered Location"), (59, "Supported Operating Classes"),
    (60, "Extended Channel Switch Announcement"), (61, "HT Operation"),
    (62, "Secondary Channel Offset"), (63, "BSS Average Access Delay"), (64, "Antenna"),
    (66, "Measurement Pilot Transmission"), (67, "BSS Available Admission Capacity"),
    (68, "BSS AC Access Delay, or WAPI"), (69, "Time Advertisement"),
    (70, "RM Enabled Capabilities"), (71, "Multiple BSSID"), (72, "20/40 BSS Coexistence"),
    (74, "Overlapping BSS Scan Parameters"), (76, "Management MIC"), (86, "FMS Descriptor"),
    (89, "QoS Traffic Capability"), (90, "BSS Max Idle Period"), (98, "Time Zone"),
    (107, "Interworking"), (108, "Advertisement Protocol"), (111, "Roaming Consortium"),
    (112, "Emergency Alert Identifier"), (113, "Mesh Configuration"), (114, "Mesh ID"),
    (118, "Mesh Channel Switch Parameters"), (119, "Mesh Awake Window"), (120, "Beacon Timing"),
    (127, "Extended Capabilities"), (133, "Cisco CCX"), (150, "Cisco Power Limit"),
    (158, "Multi-band"), (191, "VHT Capabilities"), (192, "VHT Operation"),
    (193, "Extended BSS Load"), (194, "Wide Bandwidth Channel Switch"),
    (195, "Transmit Power Envelope"), (196, "Channel Switch Wrapper"), (198, "Quiet Channel"),
    (199, "Operating Mode Notification"), (201, "Reduced Neighbor Report"), (216, "TWT"),
    (237, "CAG Number"), (239, "AP-CSN"), (240, "FILS Indication"), (242, "Fragment"),
    (244, "RSN Extension"),
];

#[rustfmt::skip]
const EXTENSION_NAMES: Names = &[
    (11, "Estimated Service Parameters"), (14, "Future Channel Guidance"), (35, "HE Capabilities"),
    (36, "HE Operation"), (37, "UORA Parameter Set"), (38, "MU EDCA Parameter Set"),
    (39, "Spatial Reuse Parameter Set"), (41, "NDP Feedback Report Parameter Set"),
    (42, "BSS Color Change Announcement"), (45, "ESS Report"), (47, "HE BSS Load"),
    (52, "Max Channel Switch Time"), (55, "Multiple BSSID Configuration"), (58, "Short SSID"),
    (59, "HE 6 GHz Band Capabilities"), (106, "EHT Operation"), (107, "Multi-Link"),
    (108, "EHT Capabilities"), (109, "TID-To-Link Mapping"), (110, "Multi-Link Traffic Indication"),
];
