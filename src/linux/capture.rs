//! Frames from a monitor interface, through libpcap.
//!
//! They gather in the kernel's ring, stamped on arrival, and are taken out in batches: nothing
//! wakes for a single frame.

use pcap::{Active, Capture};

use super::clock::{Clocks, now};
use super::pcap_check::{PcapCheckError, check_packet_header};
use super::tsft::TsftClock;
use dot11::{Link, Packet};
use model::Moment;
use radio::Sink;

/// Beacons and probe responses; association frames, which name a hidden network; and FILS
/// Discovery, which is an Action frame (0xd0) of category Public (4) and action 34.
const FILTER: &str = "type mgt subtype beacon or type mgt subtype probe-resp \
    or type mgt subtype assoc-req or type mgt subtype assoc-resp \
    or type mgt subtype reassoc-req or type mgt subtype reassoc-resp \
    or (wlan[0] = 0xd0 and wlan[24] = 4 and wlan[25] = 34)";
/// Room for the longest management frame and its radiotap header, in one page of the ring.
const SNAP_BYTES: i32 = 3_968;
/// 512 frames: a quarter of a second at 2,000 beacons a second.
const RING_BYTES: i32 = 2 << 20;
/// How many frames are handed over between looks at the clock.
const BATCH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Pcap(String),
    #[error("it gives no 802.11 frames, but link type {0}")]
    LinkType(i32),
}

impl From<pcap::Error> for Error {
    fn from(error: pcap::Error) -> Self {
        Self::Pcap(error.to_string())
    }
}

pub(super) struct LiveCapture {
    capture: Capture<Active>,
    link: Link,
    phy: u32,
    tsft: TsftClock,
    /// When the ring was last seen empty.
    emptied: Moment,
    dropped: u32,
}

impl LiveCapture {
    pub fn open(name: &str, phy: u32) -> Result<Self, Error> {
        // A check that cannot be made, as without /proc, is no reason not to capture.
        if let Err(error @ PcapCheckError::Layout { .. }) = check_packet_header() {
            return Err(Error::Pcap(error.to_string()));
        }
        let emptied = now();
        // Without immediate mode the kernel holds frames back until a block of them is full.
        let settings = Capture::from_device(name)?.immediate_mode(true);
        let mut capture =
            settings.snaplen(SNAP_BYTES).buffer_size(RING_BYTES).open()?.setnonblock()?;
        let number = capture.get_datalink().0;
        let link = Link::from_number(number.cast_unsigned()).ok_or(Error::LinkType(number))?;
        capture.filter(FILTER, true)?;
        Ok(Self { capture, link, phy, tsft: TsftClock::default(), emptied, dropped: 0 })
    }

    /// Hands over frames until none is left or it is `stop`, but at least one batch.
    pub fn drain(&mut self, stop: Moment, sink: Sink<'_>) -> Result<(), Error> {
        loop {
            let clocks = Clocks::read();
            let hand_over = |frame: pcap::Packet<'_>| {
                let stamp = frame.header.ts;
                #[allow(clippy::useless_conversion)] // They are narrower on 32-bit machines.
                let wall_micros = i64::from(stamp.tv_sec) * 1_000_000 + i64::from(stamp.tv_usec);
                let arrival = clocks.arrival(wall_micros, self.emptied);
                let packet = Packet {
                    interface: self.phy,
                    link: self.link,
                    bytes: frame.data,
                    original_len: frame.header.len as usize,
                    time: clocks.date(arrival),
                };
                let tsft = dot11::tsft(&packet);
                sink(packet, tsft.map_or(arrival, |tsft| self.tsft.time_on_air(tsft, arrival)));
            };
            if self.capture.dispatch(Some(BATCH), hand_over)? < BATCH {
                self.emptied = clocks.moment;
                return Ok(());
            }
            if now() >= stop {
                return Ok(());
            }
        }
    }

    /// Some chips stop or reset their timer for a switch, so its offset is learned anew.
    pub fn forget_timer(&mut self) {
        self.tsft = TsftClock::default();
    }

    pub fn emptied(&self) -> Moment {
        self.emptied
    }

    pub fn take_dropped(&mut self) -> u64 {
        // libpcap counts from the start of the capture, in 32 bits.
        let total = self.capture.stats().map_or(self.dropped, |stats| stats.dropped);
        total.wrapping_sub(std::mem::replace(&mut self.dropped, total)).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_passes_what_describes_a_network_and_nothing_else() {
        let capture = Capture::dead(pcap::Linktype::IEEE802_11).unwrap();
        let filter = capture.compile(FILTER, true).unwrap();
        let passes =
            |control: u8, body: [u8; 2]| filter.filter(&[&[control][..], &[0; 23], &body].concat());
        assert!(
            [0x80, 0x50, 0x00, 0x10, 0x20, 0x30].into_iter().all(|control| passes(control, [0, 0]))
        );
        assert!(passes(0xd0, [4, 34]));
        assert!(!passes(0xd0, [4, 10]) && !passes(0x40, [0, 0]) && !passes(0x08, [4, 34]));
    }
}
