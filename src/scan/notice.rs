//! What the scan has to say, as values, and their wording for the log and the status.

use std::fmt;

use super::radio::health::Fault;
use model::{Frequency, Micros, Moment, RadioStatus, ScanMethod, Tu, UnusableChannel, Width};
use schedule::live::{Decision, Step};

pub(super) const KERNEL_SCAN_LIMITS: &str = "The kernel does not tell when it listened, so no phase \
    is known to be covered: a network that beacons less often than every 100 TU may be missed in \
    any round.";

/// A line for the log. Each is given once.
#[derive(Debug)]
pub enum Notice {
    Trouble(Trouble),
    Scanning { radio: RadioStatus, channels: usize },
    HearsAgain { radio: String },
    TryingOtherWays { silence: String },
    IntervalAdopted(Tu),
    FirstSweep { took: Micros, networks: usize },
    CaptureEnded,
    Decided { radio: usize, decision: Decision, free_at: Moment },
}

/// Something that is wrong now.
#[derive(Clone, Debug, PartialEq)]
pub enum Trouble {
    /// In the words of the radio's own code, which knows the cause and the way out.
    Reported(String),
    NoChannel {
        radio: String,
        example: Option<UnusableChannel>,
    },
    ChannelRefused {
        radio: String,
        freq: Frequency,
        reason: String,
    },
    ScansRefused {
        radio: String,
        reason: String,
    },
    Unhealthy {
        radio: String,
        fault: Fault,
        likely_obstacle: Option<String>,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trouble(trouble) => trouble.fmt(f),
            Self::Scanning { radio, channels } => {
                let means = match radio.method {
                    Some(ScanMethod::KernelScan) => "with the kernel's passive scan",
                    Some(ScanMethod::Simulated) => "of simulated air",
                    Some(ScanMethod::Replay) => "of a capture",
                    _ => "in monitor mode",
                };
                write!(f, "{} scans {channels} channels {means}", radio.name)?;
                radio.method_note.iter().try_for_each(|note| write!(f, ". {note}"))
            }
            Self::HearsAgain { radio } => write!(f, "{radio} hears networks again"),
            Self::TryingOtherWays { silence } => {
                write!(f, "{silence}, so it tries other ways to listen")
            }
            Self::IntervalAdopted(interval) => {
                write!(f, "sweeps now cover the beacon interval {interval} TU too")
            }
            Self::FirstSweep { took, networks } => {
                write!(f, "the first sweep took {took} and found {networks} networks")
            }
            Self::CaptureEnded => f.write_str("the capture has ended"),
            Self::Decided { radio, decision: Decision { step, reason }, free_at } => {
                let (what, until) = match *step {
                    Step::Switch { freq, width: Width::Mhz80, until, .. } => {
                        (format!("goes to {freq}, 80 MHz wide,"), until)
                    }
                    Step::Switch { freq, until, .. } => (format!("goes to {freq}"), until),
                    Step::Stay { freq, until } => (format!("stays on {freq}"), until),
                    Step::Idle { until } => ("waits".to_owned(), until),
                    Step::Rest { until } => ("rests".to_owned(), until),
                };
                write!(f, "radio {radio} {what} for {}: {reason}", until - *free_at)
            }
        }
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reported(message) => f.write_str(message),
            Self::NoChannel { radio, example } => {
                write!(f, "{radio} can use none of the wanted channels")?;
                if let Some(UnusableChannel { freq_mhz, reason, .. }) = example {
                    write!(f, " ({freq_mhz}: {reason})")?;
                }
                f.write_str("; compare `channels` with what `iw phy` lists")
            }
            Self::ChannelRefused { radio, freq, reason } => {
                write!(
                    f,
                    "{radio} refuses {freq}, which is set aside and tried again later: {reason}"
                )
            }
            Self::ScansRefused { radio, reason } => {
                write!(f, "the kernel keeps refusing to scan on {radio}: {reason}")
            }
            Self::Unhealthy { radio, fault, likely_obstacle } => {
                match fault {
                    Fault::Deaf { except: None } => {
                        write!(f, "{radio} seems deaf: all known networks fell silent at once")
                    }
                    Fault::Deaf { except: Some(freq) } => write!(
                        f,
                        "{radio} seems deaf on all channels but {freq}: the known networks on the \
                         others fell silent at once"
                    ),
                    Fault::DeafInBand(band) => write!(
                        f,
                        "{radio} seems deaf on {band}: the known networks there fell silent at once"
                    ),
                    Fault::Stuck { on } => write!(
                        f,
                        "{radio} seems stuck on {on}: it hears that channel wherever it is tuned"
                    ),
                }?;
                f.write_str(
                    ". No network is called lost for that, and it is reopened from time to time",
                )?;
                match likely_obstacle {
                    Some(obstacle) => write!(f, ". Likely cause: {obstacle}"),
                    None => f.write_str("; if this lasts, check its antenna or plug it in again"),
                }
            }
        }
    }
}
