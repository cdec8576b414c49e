//! The operator's own networks, on air whose beacons carry running TSF timers.

use std::ops::Range;

use jiff::Timestamp;

use super::*;
use crate::simulation::{address, beacon};
use dot11::Packet;
use dot11::build::Beacon;
use model::{Frequency, Moment, OwnState, ScanMethod, Security, Warning};
use radio::emulated::{Air, Tuning};
use radio::{Fault, Sink};
use scan::own::{Expected, OwnNetworks};

const ONE: Frequency = Frequency(2412);
const SIX: Frequency = Frequency(2437);
const ALWAYS: Range<u64> = 0..1_000_000;

/// Adds the time to each beacon's timer, and hears nothing while it is deaf.
#[derive(Clone)]
struct TimedAir {
    air: SyntheticAir,
    deaf: Range<Micros>,
}

impl Air for TimedAir {
    const METHOD: ScanMethod = SyntheticAir::METHOD;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        // The radiotap header's length, and the Timestamp field's place after it.
        const HEADER: usize = 15;
        const TIMER: Range<usize> = HEADER + 24..HEADER + 32;
        let tuning = tuning.filter(|_| !self.deaf.contains(&Micros(to.0)));
        self.air.play(tuning, from, to, &mut |packet: Packet<'_>, at: Moment| {
            let mut bytes = packet.bytes[..packet.bytes.len() - 4].to_vec();
            let start = u64::from_le_bytes(bytes[TIMER].try_into().unwrap());
            // The timer runs 50 ppm fast.
            bytes[TIMER].copy_from_slice(&start.wrapping_add(at.0 + at.0 / 20_000).to_le_bytes());
            bytes.extend(crc32fast::hash(&bytes[HEADER..]).to_le_bytes());
            sink(packet.with_bytes(&bytes), at);
        })
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        self.air.wall_time(moment)
    }
}

fn office(freq: Frequency) -> Beacon {
    beacon(0, freq, Tu(100)).name("Office").security(&[Security::Wpa3]).tsf(secs(5_000).0)
}

fn sending(beacon: Beacon, freq: Frequency, on: Range<u64>) -> AccessPoint {
    let point = AccessPoint::new(freq, Tu(100), vec![beacon.bytes()]);
    AccessPoint { on: secs(on.start)..secs(on.end), ..point }
}

/// Declares the first `count` as own, by what they announce.
pub(super) fn declared(points: &[AccessPoint], count: usize) -> OwnNetworks {
    let mut table = scan::table::Table::new(100);
    for point in &points[..count] {
        table.hear(&Packet::radiotap(&point.frames[0], START.1), &mut Vec::new());
    }
    OwnNetworks(table.networks().map(|network| (network.bssid, Expected::of(&network))).collect())
}

fn start(
    air: TimedAir,
    own_networks: OwnNetworks,
    channels: &str,
    switch: Micros,
) -> Simulation<Log> {
    let hardware = Hardware { jitter: Micros(2_000), ..Hardware::steady("sim", switch) };
    let radio = EmulatedRadio::new(air, hardware, Clock::Virtual(START.0));
    scan(Settings { own_networks, ..on_channels(channels) }, [radio])
}

/// The first point is the own network. Each channel has a neighbour, and a tenth of the beacons is lost.
fn site(mut points: Vec<AccessPoint>, deaf: Range<u64>) -> Simulation<Log> {
    points.extend(
        [(7, ONE), (8, SIX), (9, Frequency(2462))].map(|(n, at)| access_point(n, at, Tu(100))),
    );
    let own = declared(&points, 1);
    let air = TimedAir { air: air(points, 0.1, 1), deaf: secs(deaf.start)..secs(deaf.end) };
    start(air, own, "1,6,11", Micros(4_000))
}

fn warnings_by(scan: &mut Simulation<Log>, seconds: u64) -> Vec<Warning> {
    scan.run_to(secs(seconds));
    scan.events(EventKind::Warning).iter().filter_map(|event| event.warning).collect()
}

fn warnings(points: Vec<AccessPoint>) -> Vec<Warning> {
    warnings_by(&mut site(points, 0..0), 120)
}

fn state(scan: &Simulation<Log>) -> OwnState {
    scan.status().own_networks[0].state
}

#[test]
fn an_outage_warns_once_and_once_more_when_it_is_over() {
    let points = vec![sending(office(ONE), ONE, 0..30), sending(office(ONE).tsf(0), ONE, 90..200)];
    let mut scan = site(points, 0..0);
    assert_eq!(warnings_by(&mut scan, 89), [Warning::NetworkDown]);
    assert_eq!((state(&scan), scan.status().warnings.len()), (OwnState::Down, 1));
    assert_eq!(warnings_by(&mut scan, 150), [Warning::NetworkDown, Warning::NetworkBack]);
    assert_eq!((state(&scan), scan.status().warnings.len()), (OwnState::Up, 0));
}

#[test]
fn a_network_that_returns_is_judged_by_its_beacon_and_not_by_a_probe_response() {
    let newer = office(ONE).generation(6);
    for (beacon, further) in
        [(office(ONE), None), (newer.clone(), Some(Warning::FingerprintChanged))]
    {
        let answer = sending(newer.clone().probe_response(), ONE, 60..65);
        let points = vec![sending(office(ONE), ONE, 0..30), answer, sending(beacon, ONE, 65..200)];
        let expected = [Warning::NetworkDown, Warning::NetworkBack].into_iter().chain(further);
        assert_eq!(warnings(points), expected.collect::<Vec<_>>());
    }
}

#[test]
fn each_attack_raises_one_warning() {
    let stranger = |name| beacon(1, SIX, Tu(100)).name(name);
    for (beacon, freq, expected) in [
        (stranger("Office"), SIX, Warning::UnexpectedBssid),
        (stranger("0ffice "), SIX, Warning::LookAlikeName),
        (office(ONE).tsf(0), ONE, Warning::ClonedAddress),
        (office(SIX), SIX, Warning::ClonedAddress),
    ] {
        let points = vec![sending(office(ONE), ONE, ALWAYS), sending(beacon, freq, 20..200)];
        assert_eq!(warnings(points), [expected]);
    }
}

#[test]
fn each_change_raises_one_warning_and_a_restart_or_a_new_channel_none() {
    let restarted = |freq| office(freq).tsf(secs(32).0.wrapping_neg());
    let transition = [Security::Wpa3, Security::Wpa2];
    for (after, freq, expected) in [
        (restarted(ONE), ONE, &[][..]),
        (office(SIX), SIX, &[]),
        (restarted(ONE).security(&transition), ONE, &[Warning::SecurityDowngrade]),
        (restarted(ONE).generation(6), ONE, &[Warning::FingerprintChanged]),
        (restarted(ONE).name("Shop"), ONE, &[Warning::FingerprintChanged]),
    ] {
        let points = vec![sending(office(ONE), ONE, 0..30), sending(after, freq, 32..200)];
        assert_eq!(warnings(points), expected);
    }
}

#[test]
fn a_clone_with_other_settings_does_not_warn_at_every_beacon() {
    let clone = office(ONE).tsf(0).security(&[Security::Open]);
    let mut scan =
        site(vec![sending(office(ONE), ONE, ALWAYS), sending(clone, ONE, 20..100)], 0..0);
    assert_eq!(warnings_by(&mut scan, 99), [Warning::SecurityDowngrade, Warning::ClonedAddress]);
    assert_eq!(scan.status().warnings.len(), 2);
    assert_eq!(warnings_by(&mut scan, 750).len(), 2);
    assert_eq!(scan.status().warnings, []);
}

#[test]
fn a_reload_repeats_no_warning_and_ends_those_that_it_settles() {
    let twin = beacon(1, SIX, Tu(100)).name("Office");
    let upgraded = sending(office(ONE).generation(6), ONE, 10..200);
    let points = vec![sending(office(ONE), ONE, 0..10), upgraded, sending(twin, SIX, ALWAYS)];
    let mut scan = site(points.clone(), 0..0);
    assert_eq!(warnings_by(&mut scan, 20).len(), 2);
    for (own_networks, active) in [(declared(&points, 1), 2), (declared(&points[1..], 2), 0)] {
        scan.shared.reconfigure(Settings { own_networks, ..on_channels("1,6,11") }).unwrap();
        assert_eq!(scan.status().warnings.len(), active);
    }
    assert_eq!(warnings_by(&mut scan, 40).len(), 2);
}

#[test]
fn a_deaf_radio_calls_nothing_down() {
    let mut scan = site(vec![sending(office(ONE), ONE, ALWAYS)], 30..200);
    assert_eq!(warnings_by(&mut scan, 190), []);
    assert_eq!(state(&scan), OwnState::Unknown);
    assert_eq!(warnings_by(&mut scan, 260), []);
    assert_eq!(state(&scan), OwnState::Up);
}

#[test]
fn a_network_that_this_run_has_not_heard_is_not_called_down() {
    let mut scan = site(vec![sending(office(ONE), ONE, 100..200)], 0..0);
    for (seconds, expected) in
        [(30, OwnState::Unknown), (90, OwnState::Unheard), (120, OwnState::Up)]
    {
        assert_eq!(warnings_by(&mut scan, seconds), []);
        assert_eq!(state(&scan), expected);
    }
}

/// A town of 60 networks on 37 channels with real loss, of which the first 20 are own.
fn town(seed: u64, switch: Micros, change: impl FnOnce(&mut AccessPoint)) -> Simulation<Log> {
    let mut points = draw(60, TOWN, "100", seed);
    change(&mut points[0]);
    let own = declared(&points, 20);
    let air = SyntheticAir::new(points, Imperfections::real_air(), seed, START);
    start(TimedAir { air, deaf: secs(0)..secs(0) }, own, TOWN_CHANNELS, switch)
}

/// The seconds from an outage to its warning, in rising order.
fn outage_delays(switch: Micros, seeds: u64) -> Vec<f64> {
    let delay = |seed| {
        let end = 90 + seed;
        let mut scan =
            town(seed, switch, |point| (point.on.end, point.reception) = (secs(end), Some(0.95)));
        scan.run_to(secs(end + 60));
        let [warning] = &scan.events(EventKind::Warning)[..] else { panic!("seed {seed}") };
        assert_eq!(
            (warning.warning, warning.network.bssid),
            (Some(Warning::NetworkDown), address(0))
        );
        println!(
            "DBG {seed} {:.1} {:?}",
            seconds_in(warning.time) - end as f64,
            scan.status().last_sweep.map(|sweep| sweep.duration_us)
        );
        seconds_in(warning.time) - end as f64
    };
    let mut delays: Vec<_> = (0..seeds).map(delay).collect();
    delays.sort_by(f64::total_cmp);
    println!("with a switch of {switch}, an outage is told after {delays:.1?} s");
    delays
}

#[test]
fn the_outage_of_a_well_received_network_is_told_within_10_s() {
    assert!(outage_delays(Micros(4_000), 15).iter().all(|&delay| delay <= 10.0));
}

#[test]
fn a_slow_radio_tells_it_within_a_minute() {
    assert!(outage_delays(Micros(133_000), 15).iter().all(|&delay| delay <= 60.0));
}

#[test]
fn a_day_of_real_loss_raises_no_warning_for_20_own_networks() {
    let mut scan = town(1, Micros(4_000), |_| {});
    scan.run_to(secs(24 * 3_600));
    let messages: Vec<_> =
        scan.events(EventKind::Warning).into_iter().map(|event| event.message).collect();
    assert_eq!(messages, []);
    let states = scan.status().own_networks;
    assert!(states.len() == 20 && states.iter().all(|own| own.since.is_some()), "{states:#?}");
}

#[test]
fn locating_gives_more_readings_and_leaves_the_sweep_its_time() {
    let run = |requests_per_second: u64| {
        let mut points = draw(60, TOWN, "100", 1);
        points[0].reception = Some(0.95);
        let air = SyntheticAir::new(points, Imperfections::real_air(), 1, START);
        let mut scan = scan(on_channels(TOWN_CHANNELS), [radio(&air, 1)]);
        let mut readings = std::collections::BTreeSet::new();
        for step in 0..90_000 {
            scan.run_to(Micros::from_millis(10 * step));
            scan.shared.with(|scanner| {
                // Beyond ten a second, the client asks for all networks in turn.
                let bssid = address(if requests_per_second > 10 { step as u32 % 60 } else { 0 });
                if requests_per_second > 0 && step.is_multiple_of(100 / requests_per_second) {
                    scanner.locate(bssid, scanner.now());
                }
                let network = scanner.table().get(address(0));
                readings.extend(network.map(|network| network.last_seen.as_second()));
            });
        }
        (readings.len(), scan.status().sweeps)
    };
    let [alone, locating, flooding] = [0, 10, 100].map(run);
    println!("seconds of 900 with a reading, and sweeps: {alone:?}, {locating:?}, {flooding:?}");
    assert!(locating.0 >= 750 && locating.0 > 2 * alone.0);
    assert!(alone.1 >= 2 && 2 * locating.1.min(flooding.1) >= alone.1);
}
