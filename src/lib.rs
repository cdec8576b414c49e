//! A passive Wi-Fi scanner that plans its listening, and can say what it has not missed.
//!
//! The library offers the planner ([`schedule`]) and a client for the daemon's socket ([`api`]).
//! What this documentation shows keeps working in every later release. The crates behind it,
//! `beaconwatch-model` and the others, carry no such promise.
//!
//! | Feature | Adds |
//! |---|---|
//! | `relay` (default) | The program `beaconwatch-relay` |
//! | `programs` (default) | The daemon and the client, with the terminal view, SQLite, plots and libpcap. A user of the library can turn it off, and then needs no C library |
//! | `highs` | HiGHS as GENOPT's solver, which needs cmake and libclang to build |

#![warn(missing_docs)]

#[cfg(feature = "programs")]
pub use {cli::client_main, daemon::daemon_main};

/// The daemon's socket: its messages, and a client.
///
/// ```no_run
/// let mut client = beaconwatch::api::Client::connect_default()?;
/// for network in client.networks()? {
///     println!("{} {}", network.bssid, network.ssid.unwrap_or_default());
/// }
/// # Ok::<(), beaconwatch::api::ClientError>(())
/// ```
///
/// The wire format, for programs in other languages, is in `docs/reference/protocol.md`.
pub mod api {
    pub use ::api::{
        Client, ClientError, DEFAULT_SOCKET, ErrorCode, PROTOCOL_VERSION, Records, Refusal,
        Subscription, Update,
    };
    pub use model::{
        AccessPointEvidence, ActiveWarning, Caveat, ChannelStatus, ChannelSurvey, ChannelSwitch,
        CloneEvidence, Element, Event, EventKind, FixState, FrameCounts, IntervalStatus, Kind,
        MldLink, Network, Observation, ObservedNetwork, OtherSsid, OwnNetwork, OwnState, Period,
        Pmf, Position, PositionStatus, Presence, RadioStatus, Role, ScanMethod, ScanState,
        Security, SensorSignal, SensorState, SensorStatus, Severity, SignalSample, Source, Span,
        Status, Sweep, TrackPoint, Unheard, UnusableChannel, Warning, WideHearing, WideListening,
    };
}

/// Decides when to listen where. It does no I/O.
pub mod schedule {
    pub use ::schedule::{
        ChannelList, Dwell, Family, Guarantees, IntervalList, ListError, Plan, PlanError,
        PlanOptions, Scenario, SolverReport, Strategy, WeightedList,
    };
}

/// Time, frequency, BSSID, SSID and position as types.
pub mod units {
    pub use model::units::{Band, Bssid, Frequency, Micros, ParseError, Position, Ssid, Tu};
}
