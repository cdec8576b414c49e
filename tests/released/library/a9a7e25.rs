//! The public items of the first release.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::time::Duration;

use beaconwatch::api::*;
use beaconwatch::schedule::*;
use beaconwatch::units::*;
use jiff::Timestamp;

use super::Json;

const PROGRAMS: [fn() -> ExitCode; 2] = [beaconwatch::client_main, beaconwatch::daemon_main];

// units

implement!(Bssid, Frequency, Band, Micros, Tu => Copy + Ord + Hash + Display + Json);
implement!(Bssid, Band, Tu, Strategy => FromStr<Err = ParseError>);
implement!(Ssid => Clone + Ord + Hash + Display);
implement!(ParseError => Clone + Eq + Error);
implement!(Micros => Default + Sum + From<Duration> + Into<Duration> + From<Tu> + AddAssign);
implement!(Micros => Add<Output = Micros> + Sub<Output = Micros>);
implement!(Micros => Mul<u64, Output = Micros> + Div<u64, Output = Micros>);
variants!(Band: Ghz2 Ghz5 Ghz6);

const SPANS: [Micros; 5] =
    [Micros(0u64), Micros::ZERO, Micros::TU, Micros::from_millis(1u64), Micros::from_secs(1u64)];

fn units(bytes: &[u8]) {
    let _ = (Bssid([0u8; 6]), Frequency(0u32), Tu(0u16));
    let _: fn(Frequency) -> Option<Band> = Frequency::band;
    let _: fn(Frequency) -> Option<u8> = Frequency::channel;
    let _: fn(Band, u8) -> Option<Frequency> = Band::frequency;
    let _: fn(Micros) -> f64 = Micros::as_secs_f64;
    let _: Option<Ssid> = Ssid::new(bytes);
    let _: fn(&Ssid) -> &[u8] = Ssid::as_bytes;
}

// schedule

implement!(ChannelList, IntervalList => Clone + PartialEq + FromStr<Err = ListError>);
implement!(ListError => Clone + PartialEq + Error + From<ParseError>);
implement!(PlanError => Error);
implement!(Scenario => Clone + PartialEq);
implement!(Plan, SolverReport => Clone + PartialEq + Json);
implement!(PlanOptions => Clone + Eq + Default);
implement!(Dwell => Copy + Eq + Json);
implement!(Guarantees => Copy + Eq + Default + Json);
implement!(Strategy => Copy + Eq + Hash + Default + Display + Json);
implement!(Family => Copy + Ord + Hash + Display + Json);
variants!(Strategy: Auto Adaptive GreedyDtrSwt ChanTrain GreedyDtr GreedyRnd GreedyRndSwt Psv);
variants!(Strategy: OptB2 Opt Swopt Genopt);

fields!(Scenario {
    channels: WeightedList<Frequency>, intervals: WeightedList<Tu>,
    switch: Micros, guard: Micros, radios: usize,
});
fields!(Dwell { radio: usize, freq_mhz: Frequency, start_us: Micros, end_us: Micros });
fields!(Plan {
    version: u32, strategy: Strategy, reason: Option<String>,
    channels_mhz: Vec<Frequency>, channel_weights: Option<Vec<f64>>,
    intervals_tu: Vec<Tu>, interval_weights: Option<Vec<f64>>,
    slot_us: Micros, switch_us: Micros, guard_us: Micros, radios: usize, seed: u64,
    gcd_tu: Tu, family: Family, ieee_802_15_4: bool,
    emdt_slots: Option<f64>, makespan_slots: Option<u64>, active_slots: Option<u64>,
    switches: Option<u64>, guarantees: Option<Guarantees>, solver: Option<SolverReport>,
    emdt_us: Option<f64>, lower_bound_us: f64, makespan_us: Micros, missed: f64, dwells: Vec<Dwell>,
});
fields!(Guarantees {
    recursive: bool,
    least_emdt: bool,
    least_makespan: bool,
    fewest_active_slots: bool,
    fewest_switches: bool,
});
fields!(SolverReport {
    name: String, optimal: bool, bound_slots: f64, gap: f64, max_makespan_slots: Option<u64>,
});
fields!(PlanOptions {
    seed: u64, length: Option<Micros>, slot: Micros, time_limit: Duration, max_makespan: Option<u64>,
});

fn lists<T: Copy + Ord>(list: &WeightedList<T>) {
    fn yields<T>(_: impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone) {}
    yields::<(T, f64)>(list.iter());
    yields::<T>(list.items());
    let _: bool = list.is_weighted();
    let _ = [ListError::Empty, ListError::Weight(String::new())];
    let _: fn(ParseError) -> ListError = ListError::Item;
}

fn plans(family: Family) {
    type Planned = Result<Plan, PlanError>;
    let _: fn(ChannelList, IntervalList) -> Scenario = Scenario::new;
    let _: fn(&Scenario, Strategy) -> Planned = Plan::new;
    let _: fn(&Scenario, Strategy, &PlanOptions) -> Planned = Plan::with_options;
    let _: fn(&[u8]) -> Planned = Plan::from_json;
    let _: fn(&Plan) -> Result<Scenario, PlanError> = Plan::scenario;
    let _: fn(Strategy) -> &'static str = Strategy::name;
    // This enum could be matched without a wildcard.
    let (Family::F1 | Family::F2 | Family::F3 | Family::F4) = family;
}

// api

const CONSTANTS: (&str, u32) = (DEFAULT_SOCKET, PROTOCOL_VERSION);
// This struct could be built from its fields.
const PERIOD: Period = Period { since: None::<Timestamp>, until: None::<Timestamp> };

implement!(Client => Sized);
implement!(Subscription => Iterator<Item = Result<Update, ClientError>>);
implement!(Update => Clone + PartialEq);
implement!(ClientError => Error);
implement!(Refusal => Clone + Eq + Error + Json);
implement!(Period => Copy + Eq + Default);
implement!(Network, Event, Sweep, ChannelStatus, UnusableChannel => Clone + PartialEq + Json);
implement!(Status, RadioStatus, FrameCounts => Clone + PartialEq + Default + Json);
implement!(Span, Presence, ErrorCode, ScanMethod => Copy + Eq + Json);
implement!(ScanState => Copy + Eq + Default + Json);
implement!(EventKind, Warning, Kind => Copy + Eq + Hash + Json);
implement!(Source, Security, Pmf => Copy + Ord + Hash + Json);
implement!(Source, Security, Pmf, Kind => Display);
variants!(ErrorCode: BadRequest UnsupportedVersion NotFound Busy NoHistory Unknown);
variants!(Presence: Up Down Unknown);
variants!(EventKind: Found Changed Lost Removed Warning Unknown);
variants!(Warning: SecurityDowngrade UnexpectedBssid Unknown);
variants!(Source: NeighborReport MultipleBssid ProbeResponse Beacon Unknown);
variants!(Security: Open Owe Wep Wpa Wpa2 Wpa3 Unknown);
variants!(Pmf: Off Optional Required Unknown);
variants!(Kind: AccessPoint AdHoc Mesh Nan Unknown);
variants!(ScanState: Scanning Waiting Finished Unknown);
variants!(ScanMethod: Monitor KernelScan Simulated Replay Unknown);

fields!(Refusal { code: ErrorCode, message: String });
fields!(Span { state: Presence, start: Timestamp, end: Timestamp });
fields!(Event {
    kind: EventKind, time: Timestamp, sensor: String, changes: Vec<String>,
    warning: Option<Warning>, message: Option<String>, network: Network,
});
fields!(Network {
    bssid: Bssid, ssid: Option<String>, ssid_hex: Option<String>, hidden: Option<bool>,
    channel: Option<u8>, freq_mhz: Option<Frequency>, band: Option<Band>,
    heard_mhz: Option<Frequency>, width_mhz: Option<u16>, generation: Option<u8>,
    beacon_interval_tu: Option<Tu>, dtim_period: Option<u8>, security: Option<Vec<Security>>,
    key_management: Option<Vec<String>>, pairwise_ciphers: Option<Vec<String>>,
    group_cipher: Option<String>, pmf: Option<Pmf>, wps: Option<bool>, country: Option<String>,
    stations: Option<u16>, utilization_percent: Option<u8>, kind: Option<Kind>,
    mesh_id: Option<String>, vendor: Option<String>, signal_dbm: Option<i8>,
    signal_min_dbm: Option<i8>, signal_mean_dbm: Option<f64>, signal_max_dbm: Option<i8>,
    beacons: u64, probe_responses: u64, source: Source, reported_by: Option<Bssid>,
    first_seen: Timestamp, last_seen: Timestamp, lost: bool, simulated: bool,
});
fields!(Status {
    version: String, sensor: String, simulated: bool, state: ScanState, uptime_us: Micros,
    troubles: Vec<String>, strategy: String, strategy_reason: String, intervals_tu: Vec<Tu>,
    uncovered_intervals_tu: Vec<Tu>, gcd_tu: u16, family: String, sweeps: u64, sweep_progress: f64,
    last_sweep: Option<Sweep>, longest_uncovered_us: Option<Micros>, channels: Vec<ChannelStatus>,
    radios: Vec<RadioStatus>, networks: usize, lost_networks: usize, frames: FrameCounts,
});
fields!(Sweep {
    finished: Timestamp, duration_us: Micros, channels_mhz: Vec<Frequency>, intervals_tu: Vec<Tu>,
    guarantee: String,
});
fields!(ChannelStatus { freq_mhz: Frequency, weight: f64, coverage: f64 });
fields!(RadioStatus {
    name: String, method: Option<ScanMethod>, method_note: Option<String>, trouble: Option<String>,
    freq_mhz: Option<Frequency>, switches: u64, switch_us: Option<Micros>,
    band_switch_us: Option<Micros>, lateness_p50_us: Option<Micros>,
    lateness_p99_us: Option<Micros>, unusable_channels: Vec<UnusableChannel>,
});
fields!(UnusableChannel { freq_mhz: Frequency, reason: String });
fields!(FrameCounts { accepted: u64, dropped: u64, rejected: BTreeMap<String, u64> });

fn client(bssid: Bssid) -> Result<Subscription, ClientError> {
    let _: PathBuf = Client::default_socket();
    let _: [Client; 2] = [Client::connect_default()?, Client::connect(Path::new(""))?];
    let mut client = Client::connect("")?;
    let _: Status = client.status()?;
    let _: Vec<Network> = client.networks()?;
    let _: Option<Network> = client.network(bssid)?;
    let _: Vec<Network> = client.new_networks(PERIOD)?;
    let _: Vec<Event> = client.events(Some(bssid), PERIOD)?;
    let _: Vec<Span> = client.spans(bssid, PERIOD)?;
    client.watch()
}

fn variants_with_fields(update: Update, error: ClientError) {
    let _: fn(Vec<Network>) -> Update = Update::Snapshot;
    let _: fn(Box<Event>) -> Update = Update::Event;
    if let Update::Lagged { missed, .. } = update {
        let _: u64 = missed;
    }
    let _: fn(Refusal) -> ClientError = ClientError::Refused;
    let _: (PathBuf, Option<String>) = match error {
        ClientError::NoDaemon { socket, .. }
        | ClientError::TimedOut { socket, .. }
        | ClientError::Closed { socket, .. } => (socket, None),
        ClientError::NoAccess { socket, group, .. } => (socket, group),
        ClientError::Failed { socket, reason, .. } => (socket, Some(reason)),
        _ => return,
    };
}
