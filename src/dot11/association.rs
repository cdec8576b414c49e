//! Association and reassociation frames (9.3.3.5 to 9.3.3.8), which give the name of a network
//! whose beacons hide it.

use std::hash::BuildHasher;

use super::bytes::{array, le16};
use super::elements::{ElementIter, id};
use super::frame::{RECEIVER_AT, TRANSMITTER_AT, frame_control};
use super::{Frame, Name};
use model::Bssid;

/// Capability Information and Listen Interval.
const REQUEST_FIXED_LEN: usize = 4;
/// Those, and Current AP Address.
const REASSOCIATION_FIXED_LEN: usize = 10;
/// In a response, Status Code follows Capability Information.
const STATUS_CODE_AT: usize = 2;
const STATUS_SUCCESS: u16 = 0;

/// One half of an association. The client's address never leaves this module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Association {
    pub bssid: Bssid,
    /// Pairs a response with its request: a keyed hash of both addresses, too short to identify
    /// the client.
    pub exchange: u16,
    pub step: AssociationStep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssociationStep {
    Requested(Name),
    Accepted,
    Refused,
}

impl Frame<'_> {
    /// `None` unless it is a request with a name, or the access point's response.
    pub fn association(&self, key: &impl BuildHasher) -> Option<Association> {
        let (bssid, payload) = (self.bssid()?, self.payload().ok()?);
        let receiver: [u8; 6] = array(self.bytes, RECEIVER_AT)?;
        let transmitter: [u8; 6] = array(self.bytes, TRANSMITTER_AT)?;
        let request = |fixed_len: usize| {
            let name = Name::new(ElementIter(payload.get(fixed_len..)?).all_of(id::SSID).next()?)?;
            Some((receiver, transmitter, AssociationStep::Requested(name)))
        };
        let (access_point, client, step) = match *self.bytes.first()? {
            frame_control::ASSOCIATION_REQUEST => request(REQUEST_FIXED_LEN)?,
            frame_control::REASSOCIATION_REQUEST => request(REASSOCIATION_FIXED_LEN)?,
            frame_control::ASSOCIATION_RESPONSE | frame_control::REASSOCIATION_RESPONSE => {
                match le16(payload, STATUS_CODE_AT)? {
                    STATUS_SUCCESS => (transmitter, receiver, AssociationStep::Accepted),
                    _ => (transmitter, receiver, AssociationStep::Refused),
                }
            }
            _ => return None,
        };
        let exchange = key.hash_one((access_point, client)) as u16;
        (access_point == bssid.0).then_some(Association { bssid, exchange, step })
    }
}
