//! A frame in which a network describes itself, split into its fields.

use super::elements::{Elements, Tag};
use super::link::RxInfo;
use model::{Bssid, Frequency, Tu};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subtype {
    Beacon,
    ProbeResponse,
    FilsDiscovery,
    /// A request or response, for association or reassociation.
    Association,
    /// The beacon of 802.11ad and ay, which is not read.
    DmgBeacon,
    /// The beacon of 802.11ah, which is not read.
    S1gBeacon,
    Other,
}

impl Subtype {
    pub fn is_announcement(self) -> bool {
        matches!(self, Self::Beacon | Self::ProbeResponse | Self::FilsDiscovery)
    }
}

/// How the list of elements ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Whole,
    /// Nothing is known to be missing, but the last element overruns the frame. Senders do that,
    /// and so does damage that no checksum has shown.
    FaultyElement,
    /// Elements are missing, so the absence of one means nothing.
    Cut,
}

/// A frame in which a network describes itself: a beacon, a probe response or FILS Discovery.
#[derive(Clone, Copy, Debug)]
pub struct Announcement<'a> {
    pub bssid: Bssid,
    pub subtype: Subtype,
    pub rx: RxInfo,
    /// The Timestamp field: the sender's TSF timer, in microseconds.
    pub tsf: Option<u64>,
    pub(super) interval: Option<Tu>,
    pub(super) capabilities: Option<u16>,
    pub(super) fils: Option<FilsFields>,
    pub(super) elements: Elements<'a>,
    /// All the elements, in the order in which they were sent.
    pub body: &'a [u8],
    pub(super) ending: Ending,
}

/// The optional subfields of FILS Discovery that describe the network.
#[derive(Clone, Copy, Debug)]
pub(super) struct FilsFields {
    /// The FD Capability subfield.
    pub capability: Option<u16>,
    pub primary: Option<Frequency>,
}

impl Announcement<'_> {
    /// Whether it has elements that describe other networks.
    pub fn names_others(&self) -> bool {
        self.elements.has(Tag::MultipleBssid) || self.elements.has(Tag::ReducedNeighborReport)
    }

    /// Whether the frame is incomplete, so that a field missing from its profile may still exist.
    pub fn is_partial(&self) -> bool {
        self.ending != Ending::Whole
    }
}
