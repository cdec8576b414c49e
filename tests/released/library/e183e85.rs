//! The public items that the second release added.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use beaconwatch::api::*;
use beaconwatch::schedule::{ChannelList, IntervalList, ListError};
use beaconwatch::units::*;
use jiff::Timestamp;

use super::Json;

variants!(Warning: LookAlikeName NetworkDown NetworkBack SecurityChanged);
variants!(Warning: FingerprintChanged ClonedAddress);
fields!(Network {
    other_ssids: Vec<OtherSsid>, center_mhz: Option<Frequency>, center2_mhz: Option<Frequency>,
    punctured_mhz: Vec<Frequency>, channel_switch: Option<ChannelSwitch>,
    owe_transition_bssid: Option<Bssid>, ap_name: Option<String>, bss_color: Option<u8>,
    bss_color_disabled: Option<bool>, spatial_streams: Option<u8>, rates_mbps: Option<Vec<f64>>,
    basic_rates_mbps: Option<Vec<f64>>, tx_power_dbm: Option<i8>, dot11k: Option<bool>,
    dot11r: Option<bool>, dot11v: Option<bool>, uptime_s: Option<u64>,
    transmitted_bssid: Option<Bssid>, mld_address: Option<Bssid>, mld_link_id: Option<u8>,
    mld_links: Vec<MldLink>, colocated: Vec<Bssid>, access_point: Option<String>,
    access_point_evidence: Vec<AccessPointEvidence>, reception: Option<f64>,
    position: Option<Position>, unconfirmed: bool,
});
implement!(AccessPointEvidence => Clone + Copy + PartialEq + Eq + PartialOrd + Ord + Hash + Json);
variants!(AccessPointEvidence: MultipleBssid Mld Colocated ApName Clock Alias Unknown);
implement!(OtherSsid => Clone + PartialEq + Eq + Json);
fields!(OtherSsid {
    ssid: Option<String>, ssid_hex: Option<String>, security: Option<Vec<Security>>,
});
implement!(ChannelSwitch => Clone + Copy + PartialEq + Eq + Json);
fields!(ChannelSwitch {
    channel: Option<u8>, freq_mhz: Frequency, count: u8,
});
implement!(MldLink => Clone + Copy + PartialEq + Eq + Json);
fields!(MldLink {
    link_id: u8, bssid: Bssid, freq_mhz: Option<Frequency>,
});
variants!(Source: FilsDiscovery);
implement!(OwnNetwork => Clone + PartialEq + Json);
fields!(OwnNetwork {
    bssid: Bssid, name: Option<String>, state: OwnState, since: Option<Timestamp>,
    freq_mhz: Option<Frequency>, signal_dbm: Option<i8>, reception: Option<f64>,
});
implement!(OwnState => Clone + Copy + PartialEq + Eq + Hash + Json);
variants!(OwnState: Up Down Unconfirmed Unheard Unwatched Unknown);
implement!(ActiveWarning => Clone + PartialEq + Json);
fields!(ActiveWarning { warning: Warning, bssid: Bssid, since: Timestamp, message: String });
implement!(PositionStatus => Clone + Default + PartialEq + Json);
fields!(PositionStatus {
    state: FixState, position: Option<Position>, speed_mps: Option<f64>, gpsd: Option<String>,
    clock_error_s: Option<i64>, summary: String,
});
implement!(FixState => Clone + Copy + Default + PartialEq + Eq + Json);
variants!(FixState: Fix Fixed NoFix Poor Stale NoGpsd Unknown);
fields!(Status {
    moving: bool, position: Option<PositionStatus>, own_networks: Vec<OwnNetwork>,
    warnings: Vec<ActiveWarning>, intervals: Vec<IntervalStatus>, unconfirmed_networks: usize,
    unheard: Option<Unheard>,
});
fields!(Sweep {
    caveats: Vec<Caveat>,
});
implement!(Unheard => Clone + Copy + PartialEq + Json);
fields!(Unheard { expected: f64, low: u32, high: u32, well_received: f64 });
implement!(IntervalStatus => Clone + Copy + PartialEq + Json);
fields!(IntervalStatus { interval_tu: Tu, coverage: f64 });
fields!(RadioStatus {
    country: Option<String>, survey: Vec<ChannelSurvey>,
});
implement!(ChannelSurvey => Clone + Copy + PartialEq + Eq + Json);
fields!(ChannelSurvey {
    freq_mhz: Frequency, busy_percent: Option<u8>, noise_dbm: Option<i8>,
});
implement!(SignalSample => Clone + Copy + PartialEq + Json);
fields!(SignalSample {
    start: Timestamp, seconds: u32, signal_dbm: f64, signal_min_dbm: i8, signal_max_dbm: i8,
    reception: Option<f64>,
});
implement!(TrackPoint => Clone + Copy + PartialEq + Json);
fields!(TrackPoint { time: Timestamp, position: Position, begins_segment: bool, private: bool });
implement!(Observation => Clone + PartialEq + Json);
fields!(Observation {
    time: Timestamp,
    position: Position,
    signal_dbm: i8,
    private: bool,
    network: ObservedNetwork,
});
implement!(ObservedNetwork => Clone + PartialEq + Json);
fields!(ObservedNetwork {
    bssid: Bssid, ssid: Option<String>, ssid_hex: Option<String>, hidden: Option<bool>,
    freq_mhz: Option<Frequency>, generation: Option<u8>, security: Option<Vec<Security>>,
    key_management: Option<Vec<String>>, pairwise_ciphers: Option<Vec<String>>,
    wps: Option<bool>, kind: Option<Kind>, simulated: bool,
});
implement!(Position => Clone + Copy + PartialEq + Json);
fields!(Position {
    latitude: f64, longitude: f64, altitude_m: Option<f64>, accuracy_m: Option<f64>,
});
implement!(Element => Clone + PartialEq + Eq + Json);
fields!(Element {
    id: u8, extension_id: Option<u8>, name: Option<String>, hex: String, incomplete: bool,
});
implement!(Caveat => Clone + Eq + Display + Json);
implement!(AccessPointEvidence, OwnState => Display);
implement!(ObservedNetwork => From<Network>);
variants!(Caveat: Slept Unknown);

const NEW_POSITION: fn(f64, f64) -> Option<beaconwatch::units::Position> = Position::new;
const DISTANCE: fn(&beaconwatch::api::Position, &Position) -> f64 = Position::distance_m;

fn client(client: &mut Client, bssid: Bssid, period: Period) -> Result<(), ClientError> {
    let _: Option<Network> = client.locate(bssid)?;
    let _: Vec<Element> = client.elements(bssid)?;
    let _: Vec<Network> = client.networks_in_history("")?;
    let _: Vec<SignalSample> = client.signal(bssid, period)?;
    let track: Records<'_, TrackPoint> = client.track(period)?;
    let _: Vec<TrackPoint> = track.collect::<Result<_, ClientError>>()?;
    let _: Records<'_, Observation> = client.observations(period)?;
    Ok(())
}

fn caveats(caveat: Caveat) {
    match caveat {
        Caveat::Deaf { radio, .. }
        | Caveat::NothingHeard { radio, .. }
        | Caveat::TuningUnverified { radio, .. }
        | Caveat::RadioUnavailable { radio, .. } => drop::<String>(radio),
        Caveat::Stuck { radio, freq_mhz, .. } => drop::<(String, Frequency)>((radio, freq_mhz)),
        Caveat::FramesDropped { frames, .. } => _ = Some::<u64>(frames),
        Caveat::ChannelRefused { freq_mhz, .. } => _ = Some::<Frequency>(freq_mhz),
        Caveat::KernelTimed { channels_mhz, .. } => drop::<Vec<Frequency>>(channels_mhz),
        Caveat::ClockDrift { drift_us, .. } => _ = Some::<Micros>(drift_us),
        _ => {}
    }
}

fn lists() -> Result<(), ListError> {
    let _: ChannelList = ChannelList::from_items([Frequency(2412)])?;
    let _: ChannelList = ChannelList::from_weighted([(Frequency(2412), 1.0_f64)])?;
    let _: IntervalList = IntervalList::from_items([Tu(100)])?;
    let _: IntervalList = IntervalList::from_weighted([(Tu(100), 1.0_f64)])?;
    Ok(())
}
