//! Networks that the kernel heard shortly before the scan began.
//!
//! Such a result is listed at once, but is not evidence that the network is still on the air. So it
//! changes nothing about a known network, and one that is never heard is removed, not lost.

use dot11::{Checksum, Frame, Packet};
use model::Frequency;

use super::Table;
use super::change::Change;
use super::observation::{FrameOrigin, FrameSource, Observation};

impl Table {
    /// Takes a frame that was rebuilt from the kernel's cache, and returns its network's channel.
    /// A network on a channel that is not scanned is left out.
    pub fn add_cached(
        &mut self,
        packet: &Packet,
        is_scanned: impl Fn(Frequency) -> bool,
        changes: &mut Vec<Change>,
    ) -> Option<Frequency> {
        let frame = Frame::of(packet).ok()?.announcement(Checksum::Absent).ok()?;
        let profile = frame.profile();
        let freq = profile.channel.or(frame.rx.freq).filter(|&freq| is_scanned(freq))?;
        if self.store.slot(frame.bssid).is_none() {
            let observation = Observation {
                evidence: FrameSource::KernelCache,
                profile: &profile,
                serial: 0,
                is_partial: frame.is_partial(),
                rx: frame.rx,
                reporter: None,
                delivery: FrameOrigin {
                    tsf: frame.tsf,
                    interface: packet.interface,
                    has_bad_fcs: false,
                    has_valid_fcs: false,
                },
                time: packet.time,
            };
            self.store.observe(frame.bssid, &observation, changes);
            self.look_for(frame.bssid, freq);
        }
        Some(freq)
    }
}
