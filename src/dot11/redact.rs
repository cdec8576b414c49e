//! Makes a frame safe to record: it must hold no client's address.

use std::borrow::Cow;

use crate::Packet;
use crate::announcement::Subtype;
use crate::frame::{Checksum, FCS_LEN, Frame, HEADER_LEN, RECEIVER_AT, TRANSMITTER_AT};

const BROADCAST: [u8; 6] = [0xff; 6];

/// The packet's bytes without any client's address. `None` if it is not to be recorded at all.
///
/// Only frames in which a network describes itself are kept. A probe response is addressed to the
/// client that asked, so the receiver becomes the broadcast address. In an ad hoc network the
/// transmitter is a client too, so it becomes the BSSID. A valid checksum stays valid.
pub fn without_clients<'a>(packet: &Packet<'a>) -> Option<Cow<'a, [u8]>> {
    let frame = Frame::of(packet).ok()?;
    match frame.subtype() {
        // These have no receiver address.
        Subtype::DmgBeacon | Subtype::S1gBeacon => return Some(packet.bytes.into()),
        subtype if !subtype.is_announcement() || frame.bytes.len() < HEADER_LEN => return None,
        _ => {}
    }
    let addresses = [BROADCAST, frame.bssid()?.0];
    let (addresses, place) =
        (addresses.as_flattened(), RECEIVER_AT..TRANSMITTER_AT + BROADCAST.len());
    if frame.bytes[place.clone()] == *addresses {
        return Some(packet.bytes.into());
    }
    let mut bytes = packet.bytes.to_vec();
    let start = packet.bytes.element_offset(&frame.bytes[0])?;
    let copy = &mut bytes[start..][..frame.bytes.len()];
    copy[place].copy_from_slice(addresses);
    if frame.checksum() == Checksum::Holds {
        let (covered, fcs) = copy.split_last_chunk_mut::<FCS_LEN>()?;
        *fcs = crc32fast::hash(covered).to_le_bytes();
    }
    Some(bytes.into())
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;

    use super::*;

    const CLIENT: [u8; 6] = [2, 0xc1, 0x1e, 0x47, 0, 1];
    const NETWORK: [u8; 6] = [2, 0, 0, 0, 0, 9];
    const RADIOTAP: [u8; 8] = [0, 0, 8, 0, 0, 0, 0, 0];

    fn packet(control: u8, addresses: [[u8; 6]; 3], has_fcs: bool) -> Vec<u8> {
        let frame = [&[control, 0, 0, 0], addresses.as_flattened(), &[0; 14], b"\0\x02hi"].concat();
        let fcs = crc32fast::hash(&frame).to_le_bytes();
        [&RADIOTAP[..], &frame, &fcs[..if has_fcs { FCS_LEN } else { 0 }]].concat()
    }

    fn recorded(bytes: &[u8]) -> Option<Vec<u8>> {
        without_clients(&Packet::radiotap(bytes, Timestamp::UNIX_EPOCH)).map(Cow::into_owned)
    }

    #[test]
    fn a_networks_own_frames_lose_only_the_clients_address() {
        for (control, has_fcs) in [(0x50, false), (0x50, true), (0x80, true)] {
            let clean = packet(control, [BROADCAST, NETWORK, NETWORK], has_fcs);
            for addresses in [[CLIENT, NETWORK, NETWORK], [BROADCAST, CLIENT, NETWORK]] {
                assert_eq!(recorded(&packet(control, addresses, has_fcs)), Some(clean.clone()));
            }
            assert_eq!(recorded(&clean), Some(clean));
        }
    }

    #[test]
    fn every_other_frame_and_a_cut_header_are_left_out() {
        let to_client = |control| packet(control, [CLIENT, NETWORK, NETWORK], true);
        for control in [0x00, 0x10, 0x20, 0x30, 0x40, 0xb0, 0xc0, 0xd0, 0xd4, 0x08, 0x88] {
            assert_eq!(recorded(&to_client(control)), None, "{control:#x}");
        }
        assert_eq!(recorded(&to_client(0x50)[..20]), None);
    }
}
