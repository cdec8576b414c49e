//! Decides which frames to believe, and counts the rest by reason.
//!
//! Some sources flag a checksum that they never wrote. So a failed checksum condemns a frame only
//! once another from the same interface has held; until then the frame passes, as doubtful.

use std::collections::BTreeMap;

use super::record::Delivery;
use crate::dot11::{Checksum, Frame, Rejection};
use crate::scan::values::FrameCounts;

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
    pub condemns_doubtful: bool,
}

impl FrameFilter {
    #[inline]
    pub fn judge(&mut self, interface: u32, frame: &Frame) -> Verdict {
        let is_flagged = frame.reception.has_checksum;
        let is_proven = matches!(self.interfaces.get(&interface), Some(Trust::Proven));
        let may_prove = is_flagged && !is_proven;
        let checksum = (frame.is_announcement() || may_prove).then(|| frame.checksum());
        let condemns_doubtful =
            may_prove && checksum == Some(Checksum::Holds) && self.prove(interface) > 0;
        let outcome = match checksum.filter(|_| frame.is_announcement()) {
            None => Err(Rejection::OtherFrame),
            Some(Checksum::Fails) if is_proven => Err(Rejection::BadChecksum),
            Some(checksum) => Ok(checksum),
        };
        Verdict { outcome, condemns_doubtful }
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

    pub fn accept(&mut self, delivery: Delivery) {
        self.accepted += 1;
        if delivery.is_doubtful
            && let Trust::Unproven { accepted } = self.trust(delivery.interface)
        {
            *accepted += 1;
        }
    }

    pub fn reject(&mut self, reason: Rejection) {
        self.rejected[reason as usize] += 1;
    }

    pub fn counts(&self) -> FrameCounts {
        let rejected = Rejection::ALL
            .map(|reason| (reason.name().to_owned(), self.rejected[reason as usize]))
            .into_iter()
            .filter(|&(_, count)| count > 0);
        FrameCounts { accepted: self.accepted, dropped: 0, rejected: rejected.collect() }
    }

    pub fn has_doubts(&self) -> bool {
        self.interfaces.values().any(|trust| matches!(trust, Trust::Unproven { .. }))
    }
}
