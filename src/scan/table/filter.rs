//! Decides which frames to accept, and counts the rest by reason.
//!
//! Some sources flag a checksum that they never wrote. So a failed checksum rejects a frame only
//! once another from the same interface has been valid; until then the frame passes, marked `has_bad_fcs`.

use std::collections::BTreeMap;

use super::observation::FrameOrigin;
use dot11::{Checksum, Frame, Rejection, Subtype};
use model::{FrameCounts, Frequency, build};

/// Beyond this the lowest-numbered interface is forgotten, and has to prove itself again.
const MAX_INTERFACES: usize = 4096;

#[derive(Clone, Copy, Debug)]
enum Trust {
    Proven,
    Unproven { accepted: u64 },
}

#[derive(Debug, Default)]
pub(super) struct FrameFilter {
    interfaces: BTreeMap<u32, Trust>,
    accepted: u64,
    rejected: [u64; Rejection::ALL.len()],
}

#[derive(Debug)]
pub(super) struct Verdict {
    /// The checksum of a frame that is worth reading.
    pub outcome: Result<Checksum, Rejection>,
    /// This frame shows that the doubtful frames of its interface were damaged.
    pub withdraws_doubtful: bool,
}

/// Beacons of an amendment that is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the capture has beacons of {standard}, which are not read ({count} of them); `tshark -r FILE -Y 'wlan.fc.type == 3'` \
     lists them"
)]
pub struct UnreadBeacons {
    standard: &'static str,
    count: u64,
}

impl FrameFilter {
    #[inline]
    pub fn check(&mut self, interface: u32, frame: &Frame) -> Verdict {
        let subtype = frame.subtype();
        let is_proven = self.is_proven(interface);
        let may_prove = frame.rx.has_checksum && !is_proven;
        if subtype == Subtype::Other && !may_prove {
            return Verdict { outcome: Err(Rejection::OtherFrame), withdraws_doubtful: false };
        }
        let checksum = frame.checksum();
        let withdraws_doubtful =
            may_prove && checksum == Checksum::Holds && self.prove(interface) > 0;
        // Damage can give any frame the type of these beacons, but they are sent on other bands.
        let is_credible = || match checksum {
            Checksum::Holds => true,
            _ => !is_proven && frame.rx.freq.and_then(Frequency::band).is_none(),
        };
        let outcome = match subtype {
            Subtype::DmgBeacon if is_credible() => Err(Rejection::DmgBeacon),
            Subtype::S1gBeacon if is_credible() => Err(Rejection::S1gBeacon),
            Subtype::DmgBeacon | Subtype::S1gBeacon | Subtype::Other => Err(Rejection::OtherFrame),
            _ if checksum != Checksum::Fails || !is_proven => Ok(checksum),
            Subtype::Association => Err(Rejection::OtherFrame),
            _ => Err(Rejection::BadChecksum),
        };
        Verdict { outcome, withdraws_doubtful }
    }

    #[inline]
    fn is_proven(&self, interface: u32) -> bool {
        matches!(self.interfaces.get(&interface), Some(Trust::Proven))
    }

    /// Returns how many frames had been accepted in error.
    fn prove(&mut self, interface: u32) -> u64 {
        let trust = std::mem::replace(self.trust(interface), Trust::Proven);
        let Trust::Unproven { accepted } = trust else { return 0 };
        self.accepted -= accepted;
        self.rejected[Rejection::BadChecksum as usize] += accepted;
        accepted
    }

    fn trust(&mut self, interface: u32) -> &mut Trust {
        if self.interfaces.len() == MAX_INTERFACES && !self.interfaces.contains_key(&interface) {
            self.interfaces.pop_first();
        }
        self.interfaces.entry(interface).or_insert(Trust::Unproven { accepted: 0 })
    }

    #[inline]
    pub fn accept(&mut self, delivery: FrameOrigin) {
        self.accepted += 1;
        if delivery.has_bad_fcs
            && let Trust::Unproven { accepted } = self.trust(delivery.interface)
        {
            *accepted += 1;
        }
    }

    #[inline]
    pub fn reject(&mut self, reason: Rejection) {
        self.rejected[reason as usize] += 1;
    }

    pub fn counts(&self) -> FrameCounts {
        let rejected = Rejection::ALL
            .map(|reason| (reason.name().to_owned(), self.rejected[reason as usize]))
            .into_iter()
            .filter(|&(_, count)| count > 0);
        build!(FrameCounts { accepted: self.accepted, dropped: 0, rejected: rejected.collect() })
    }

    /// `None` if they are so few among the accepted frames that they may be damaged ones.
    pub fn unread_beacons(&self) -> Option<UnreadBeacons> {
        [(Rejection::DmgBeacon, "802.11ad (60 GHz)"), (Rejection::S1gBeacon, "802.11ah (HaLow)")]
            .map(|(reason, standard)| UnreadBeacons {
                standard,
                count: self.rejected[reason as usize],
            })
            .into_iter()
            .max_by_key(|unread| unread.count)
            .filter(|unread| unread.count > self.accepted / 100)
    }

    pub fn has_accepted(&self) -> bool {
        self.accepted > 0
    }

    pub fn has_doubts(&self) -> bool {
        self.interfaces.values().any(|trust| matches!(trust, Trust::Unproven { .. }))
    }
}
