//! What one frame says about one network, and where the frame came from.

use jiff::Timestamp;

use dot11::{Profile, RxInfo};
use model::{Bssid, Source};

/// Where a description comes from. A network is described by the best evidence that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FrameSource {
    NeighborReport,
    KernelCache,
    FilsDiscovery,
    InsideProbeResponse,
    ProbeResponse,
    InsideBeacon,
    Beacon,
}

impl FrameSource {
    pub fn source(self) -> Source {
        match self {
            Self::NeighborReport => Source::NeighborReport,
            Self::KernelCache => Source::KernelCache,
            Self::FilsDiscovery => Source::FilsDiscovery,
            Self::InsideProbeResponse | Self::InsideBeacon => Source::MultipleBssid,
            Self::ProbeResponse => Source::ProbeResponse,
            Self::Beacon => Source::Beacon,
        }
    }
}

/// The network whose frame told of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reporter {
    pub bssid: Bssid,
    /// How many of its beacons had been accepted by then. `None` if the frame was no beacon: some
    /// networks are named only in probe responses, so beacons that omit them prove nothing.
    pub beacons: Option<u64>,
}

/// Which transmission a frame is, and how it came.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameOrigin {
    pub tsf: Option<u64>,
    pub interface: u32,
    /// Its checksum failed, on an interface where none has been valid yet.
    pub has_bad_fcs: bool,
    pub has_valid_fcs: bool,
}

impl FrameOrigin {
    /// A copy that fails its checksum adds nothing to one that another interface has delivered.
    pub fn repeats(self, other: Self) -> bool {
        self.has_bad_fcs != other.has_bad_fcs
            && self.interface != other.interface
            && self.tsf == other.tsf
    }
}

/// What one frame says about one network.
#[derive(Clone, Copy, Debug)]
pub(super) struct Observation<'a> {
    pub evidence: FrameSource,
    pub profile: &'a Profile,
    /// The same number means the same profile, but for its load.
    pub serial: u64,
    /// What the profile lacks is unknown, rather than absent.
    pub is_partial: bool,
    pub rx: RxInfo,
    pub reporter: Option<Reporter>,
    pub delivery: FrameOrigin,
    pub time: Timestamp,
}
