//! What passes between the scan and whoever drives a radio.

use model::WayRequest;
use model::{ChannelSurvey, Frequency, Micros, Moment, RadioCapabilities, Width};

/// What a radio is to do now.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// With a request, the radio changes its way to listen.
    Attach(Option<WayRequest>),
    Listen {
        until: Moment,
    },
    /// Take no frame that arrived after `since`.
    Rest {
        since: Moment,
        until: Moment,
    },
    /// Listen until `at`, then change channel without asking again.
    Tune {
        freq: Frequency,
        width: Width,
        at: Moment,
    },
    KernelScan {
        channels: Vec<Frequency>,
    },
}

impl Action {
    /// No wait is longer, so that a radio's thread soon notices a reload or a shutdown.
    pub(super) const MAX_WAIT: Micros = Micros::from_millis(250);

    pub(super) fn listen(now: Moment, until: Moment) -> Self {
        Self::Listen { until: until.min(now + Self::MAX_WAIT) }
    }
}

/// How an action went. Each comes with the time at which it was over.
#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    Attached(RadioCapabilities),
    /// It has handed over its frames up to `to`, but for those that the kernel had no room for.
    Listened {
        to: Moment,
        dropped_frames: u64,
    },
    Tuned {
        requested: Moment,
    },
    TuneRefused {
        requested: Moment,
        reason: String,
    },
    /// The kernel's scan, asked for at `from`, listened on each channel for about `dwell`.
    KernelScanned {
        channels: Vec<Frequency>,
        from: Moment,
        dwell: Micros,
    },
    KernelScanPostponed,
    KernelScanRefused {
        reason: String,
    },
    /// All that its driver has measured since it was attached.
    Surveyed(Vec<ChannelSurvey>),
    /// It cannot be used; the message says why, and the way out.
    Failed {
        message: String,
    },
    /// It is to be attached afresh, though nothing is wrong.
    NeedsReattach,
    /// The same, because the machine was suspended.
    Slept,
    /// The message is empty if the capture was read whole.
    CaptureEnded {
        message: String,
    },
}
