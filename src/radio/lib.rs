//! The [`Radio`] trait, and the emulated radio, on simulated air or on a capture. Real radios
//! are in the crate `linux`.
//!
//! Each radio is driven by one thread, and every call returns within a bounded time.

pub mod emulated;

use jiff::Timestamp;
use rustix::time::{ClockId, clock_gettime};

use dot11::Packet;
use model::{ChannelSurvey, Frequency, Micros, Moment, RadioCapabilities, WayRequest};

/// Reads CLOCK_MONOTONIC, which is the clock of every radio that runs in real time.
pub fn now() -> Moment {
    let time = clock_gettime(ClockId::Monotonic);
    Moment(time.tv_sec as u64 * 1_000_000 + time.tv_nsec as u64 / 1_000)
}

/// Receives each frame with the time of its arrival on the radio's clock.
pub type Sink<'a> = &'a mut dyn FnMut(Packet<'_>, Moment);

pub trait Radio: Send {
    /// Reads the clock that all of this radio's times are on.
    fn now(&self) -> Moment;

    /// The same instant on the clock that dates its frames.
    fn wall_time(&self) -> Timestamp {
        Timestamp::now()
    }

    /// Takes hold of the device afresh, letting go of any earlier hold. Dropping lets go too.
    fn attach(&mut self) -> Result<RadioCapabilities, Fault>;

    /// Sets the way for later calls of `attach` on the same adapter. If that way fails, `attach`
    /// uses another, and says which.
    fn choose_way(&mut self, _: WayRequest) {}

    /// Changes channel, and returns when the change is acknowledged.
    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError>;

    /// The same at 80 MHz, with `primary` as the primary channel of its block.
    fn tune_wide(&mut self, _primary: Frequency) -> Result<(), TuneError> {
        Err(TuneError::Refused("it cannot be tuned to 80 MHz".to_owned()))
    }

    /// Hands over frames until `deadline`, and returns on time: a switch may be due then.
    /// A frame that arrives just before the deadline may wait for the next call.
    /// While not attached it only waits, and may return early if the device has appeared.
    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault>;

    /// The same during a duty cycle's rest, when only frames from before the rest are wanted.
    fn rest(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        self.listen(deadline, sink)
    }

    /// Has the kernel scan these channels passively, and hands over what that scan heard.
    /// Stands in for `tune` under `ScanMethod::KernelScan`.
    fn kernel_scan(
        &mut self,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<KernelScan, TuneError>;

    /// Hands over one frame for each network that the kernel has recently heard on any radio.
    fn cached_results(&mut self, _: Sink<'_>) {}

    /// The driver's measurements of the channels, if they were read since the last call.
    fn take_survey(&mut self) -> Option<Vec<ChannelSurvey>> {
        None
    }

    /// How many frames were lost to a full buffer since the last call.
    fn take_dropped(&mut self) -> u64;
}

/// How a request for the kernel's scan went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelScan {
    /// It listened on each channel for about this long.
    Done { dwell: Micros },
    /// Nothing was asked of the kernel, because the connection is busy.
    Postponed,
}

/// The radio hears nothing until it is attached again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    pub kind: FaultKind,
    /// What was tried, on what, and the way out.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The process lacks a capability, which no waiting will mend.
    NotPermitted,
    /// Missing, busy, blocked, down or not answering: worth another try.
    Unavailable,
    /// Nothing is wrong, but the attachment is out of date: the regulatory domain changed, or
    /// a better radio or method has become possible.
    Changed,
    /// The machine was suspended. The monotonic clock stood still, so every known phase is void.
    Slept,
    /// The capture that stands in for a radio has no more frames. The message may be empty.
    Ended,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TuneError {
    /// This request failed, for the given reason; other channels, or a later try, may work.
    Refused(String),
    Fault(Fault),
}
