//! A radio that misbehaves for a while.

use std::ops::Range;

use super::*;
use crate::simulation::address;
use model::{Band, Caveat, Frequency, Moment, RadioCapabilities, ScanMethod, ScanState};
use radio::{Fault, FaultKind, KernelScan, Sink, TuneError};

const NETWORKS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Misbehaviour {
    Unplugged,
    Deaf,
    Refuses(Frequency),
    InUse,
    /// It acknowledges every switch, and stays on this channel.
    Stuck(Frequency),
    /// It hears only when tuned to this channel.
    DeafExcept(Frequency),
    DeafInBand(Band),
    /// It reports a suspend, once.
    Suspended,
    DropsFrames,
    /// The kernel drops every frame from this channel.
    DropsFramesOn(Frequency),
}

struct FaultyRadio {
    radio: EmulatedRadio<SyntheticAir>,
    misbehaviour: Misbehaviour,
    during: Range<Micros>,
    tuned: Option<Frequency>,
}

impl FaultyRadio {
    fn has(&self, misbehaviour: Misbehaviour) -> bool {
        self.misbehaviour == misbehaviour && self.during.contains(&(self.now() - START.0))
    }

    fn is_there(&self) -> Result<(), Fault> {
        let fault = Fault { kind: FaultKind::Unavailable, message: "sim is gone".to_owned() };
        if self.has(Misbehaviour::Unplugged) { Err(fault) } else { Ok(()) }
    }
}

impl Radio for FaultyRadio {
    fn now(&self) -> Moment {
        self.radio.now()
    }

    fn wall_time(&self) -> jiff::Timestamp {
        self.radio.wall_time()
    }

    fn attach(&mut self) -> Result<RadioCapabilities, Fault> {
        self.is_there()?;
        let method = if self.has(Misbehaviour::InUse) {
            ScanMethod::KernelScan
        } else {
            ScanMethod::Monitor
        };
        let is_connected = method == ScanMethod::KernelScan;
        let likely_obstacle = Some("a P2P device is running".to_owned());
        Ok(RadioCapabilities { method, is_connected, likely_obstacle, ..self.radio.attach()? })
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        self.is_there().map_err(TuneError::Fault)?;
        if self.has(Misbehaviour::Refuses(freq)) {
            return Err(TuneError::Refused("the driver says no".to_owned()));
        }
        self.tuned = Some(freq);
        match self.misbehaviour {
            Misbehaviour::Stuck(stuck) if self.has(self.misbehaviour) => self.radio.tune(stuck),
            _ => self.radio.tune(freq),
        }
    }

    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        if self.has(Misbehaviour::Suspended) {
            self.during.end = Micros::ZERO;
            return Err(Fault { kind: FaultKind::Slept, message: String::new() });
        }
        let is_deaf = match self.misbehaviour {
            Misbehaviour::Unplugged | Misbehaviour::Deaf | Misbehaviour::InUse => true,
            Misbehaviour::DeafExcept(freq) => self.tuned != Some(freq),
            Misbehaviour::DeafInBand(band) => self.tuned.and_then(Frequency::band) == Some(band),
            Misbehaviour::DropsFramesOn(freq) => self.tuned == Some(freq),
            _ => false,
        };
        if is_deaf && self.has(self.misbehaviour) {
            return self.radio.listen(deadline, &mut |_, _| {});
        }
        self.radio.listen(deadline, sink)
    }

    fn kernel_scan(
        &mut self,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<KernelScan, TuneError> {
        for &freq in channels {
            self.radio.tune(freq)?;
            self.radio
                .listen(self.now() + Micros::from_millis(111), sink)
                .map_err(TuneError::Fault)?;
        }
        Ok(KernelScan::Done { dwell: Micros::from_millis(111) })
    }

    fn take_dropped(&mut self) -> u64 {
        let drops_here = self.tuned.is_some_and(|freq| self.has(Misbehaviour::DropsFramesOn(freq)));
        (drops_here || self.has(Misbehaviour::DropsFrames)).into()
    }
}

fn faulty(
    misbehaviour: Misbehaviour,
    during: Range<Micros>,
    points: Vec<AccessPoint>,
) -> Simulation<Log> {
    faulty_on("1,6,11,36", misbehaviour, during, points)
}

fn faulty_on(
    channels: &str,
    misbehaviour: Misbehaviour,
    during: Range<Micros>,
    points: Vec<AccessPoint>,
) -> Simulation<Log> {
    scan(
        on_channels(channels),
        [FaultyRadio { radio: radio(&air(points, 0.0, 5), 5), misbehaviour, during, tuned: None }],
    )
}

fn street() -> Vec<AccessPoint> {
    spread_over(&[2412, 2437, 2462, 5180])
}

fn spread_over(channels_mhz: &[u32]) -> Vec<AccessPoint> {
    let channels = channels_mhz.iter().copied().map(Frequency).cycle();
    (0..NETWORKS as u32)
        .zip(channels)
        .map(|(number, freq)| access_point(number, freq, Tu(100)))
        .collect()
}

/// Runs through a misbehaviour from 20 s to 200 s, and gives the status from its midst.
fn run_through(misbehaviour: Misbehaviour) -> Status {
    let mut scan = faulty(misbehaviour, secs(20)..secs(200), street());
    scan.run_to(secs(190));
    let during = scan.status();
    let after =
        scan.run_until(|status| status.troubles.is_empty() && status.sweeps > during.sweeps + 2);
    assert_eq!(
        (after.state, after.networks, after.channels.len()),
        (ScanState::Scanning, NETWORKS, 4)
    );
    assert_eq!(scan.events(EventKind::Lost), []);
    during
}

#[test]
fn an_unplugged_radio_is_awaited_and_loses_no_network() {
    let during = run_through(Misbehaviour::Unplugged);
    assert_eq!(
        (during.state, during.troubles),
        (ScanState::Waiting, vec!["sim is gone".to_owned()])
    );
}

#[test]
fn a_deaf_radio_is_noticed_and_loses_no_network() {
    let during = run_through(Misbehaviour::Deaf);
    assert!(during.troubles[0].contains("seems deaf"), "{during:?}");
    assert!(during.last_sweep.unwrap().caveats.contains(&Caveat::deaf("sim".into())));
    assert_eq!(during.unheard, None);
}

#[test]
fn a_radio_that_hears_one_channel_only_is_named_with_the_likely_cause() {
    let (radio, freq_mhz) = ("sim".to_owned(), Frequency(2437));
    for (misbehaviour, says, caveat) in [
        (
            Misbehaviour::DeafExcept(freq_mhz),
            "on all channels but 2437",
            Caveat::deaf(radio.clone()),
        ),
        (Misbehaviour::Stuck(freq_mhz), "stuck on 2437", Caveat::stuck(radio, freq_mhz)),
    ] {
        let during = run_through(misbehaviour);
        assert!(
            during.troubles[0].contains(says) && during.troubles[0].contains("P2P"),
            "{during:?}"
        );
        assert!(during.last_sweep.unwrap().caveats.contains(&caveat), "{caveat:?}");
    }
}

#[test]
fn a_radio_that_is_deaf_in_one_band_loses_networks_only_in_the_other() {
    for begins in 20..30 {
        let mut points = spread_over(&[2412, 2437, 5180, 5500]);
        points[0].on.end = secs(100);
        let deaf = Misbehaviour::DeafInBand(Band::Ghz5);
        let mut scan = faulty_on("1,6,36,100", deaf, secs(begins)..secs(200), points);
        scan.run_to(secs(190));
        let during = scan.status();
        assert!(during.troubles[0].contains("seems deaf on 5"), "{during:?}");
        assert!(during.last_sweep.unwrap().caveats.contains(&Caveat::deaf("sim".into())));
        scan.run_until(|status| status.troubles.is_empty());
        let lost: Vec<_> =
            scan.events(EventKind::Lost).iter().map(|event| event.network.bssid).collect();
        assert_eq!(lost, [address(0)], "from {begins} s on");
    }
}

#[test]
fn a_stuck_radio_is_noticed_on_two_channels_and_cleared_where_only_one_has_networks() {
    for channels_mhz in [&[2437, 5180][..], &[2437]] {
        let stuck = Misbehaviour::Stuck(Frequency(2437));
        let mut scan = faulty_on("6,36", stuck, secs(20)..secs(100), spread_over(channels_mhz));
        scan.run_to(secs(90));
        assert!(scan.status().troubles[0].contains("stuck on 2437"), "{channels_mhz:?}");
        scan.run_to(secs(140));
        assert_eq!((scan.status().troubles, scan.events(EventKind::Lost)), (vec![], vec![]));
    }
}

#[test]
fn beacons_that_the_kernel_dropped_lose_no_network() {
    let during = run_through(Misbehaviour::DropsFramesOn(Frequency(2437)));
    let caveats = during.last_sweep.unwrap().caveats;
    assert!(matches!(caveats[..], [Caveat::FramesDropped { .. }]), "{caveats:?}");
}

#[test]
fn time_without_a_radio_does_not_make_a_short_fade_a_loss() {
    let mut points = street();
    points.push(AccessPoint { on: secs(87)..secs(200), ..points[0].clone() });
    points[0].on.end = secs(79);
    let mut scan = faulty(Misbehaviour::Unplugged, secs(20)..secs(80), points);
    scan.run_to(secs(120));
    assert_eq!(scan.events(EventKind::Lost), []);
}

/// The first sweeps, each as it stood when the next was published, with its start and end.
fn sweeps(misbehaviour: Misbehaviour, during: Range<Micros>) -> Vec<(Range<f64>, Vec<Caveat>)> {
    let mut scan = faulty(misbehaviour, during, street());
    let settings = on_channels("1,6,11,36");
    let intervals = Some("100,300".parse().unwrap());
    let planner = live::Settings { intervals, ..settings.planner.clone() };
    scan.shared.reconfigure(Settings { planner, ..settings }).unwrap();
    let mut sweeps = std::collections::BTreeMap::new();
    for tenths in 0..600 {
        scan.run_to(Micros::from_millis(100 * tenths));
        let status = scan.status();
        sweeps.extend(status.last_sweep.map(|sweep| (status.sweeps, sweep)));
    }
    let timed = |sweep: model::Sweep| {
        let end = seconds_in(sweep.finished);
        (end - sweep.duration_us.as_secs_f64()..end, sweep.caveats)
    };
    sweeps.into_values().map(timed).collect()
}

#[test]
fn just_the_sweeps_that_a_fault_touches_carry_a_caveat() {
    for (misbehaviour, ends) in [
        (Misbehaviour::Deaf, 22),
        (Misbehaviour::Deaf, 40),
        (Misbehaviour::DropsFrames, 25),
        (Misbehaviour::Unplugged, 25),
    ] {
        let sweeps = sweeps(misbehaviour, secs(20)..secs(ends));
        assert!(sweeps.len() > 5);
        for (Range { start, end }, caveats) in sweeps {
            let case = format!("{start} to {end} s of a fault until {ends} s: {caveats:?}");
            assert!(!caveats.is_empty() || end < 20.3 || start > ends as f64 - 0.3, "{case}");
            assert!(caveats.is_empty() || end > 19.5 && start < ends as f64 + 1.0, "{case}");
        }
    }
}

#[test]
fn the_sweep_that_spans_a_suspend_says_so() {
    let mut sweeps = sweeps(Misbehaviour::Suspended, secs(20)..secs(30));
    sweeps.retain(|(_, caveats)| !caveats.is_empty());
    let [(time, caveats)] = &sweeps[..] else { panic!("{sweeps:?}") };
    assert!(time.start < 20.3 && time.end > 20.0 && caveats == &[Caveat::Slept], "{sweeps:?}");
}

#[test]
fn a_radio_that_never_showed_that_it_works_earns_no_clean_guarantee() {
    let radio = "sim".to_owned();
    for (misbehaviour, caveat) in [
        (Misbehaviour::Deaf, Caveat::nothing_heard(radio.clone())),
        (Misbehaviour::DeafExcept(Frequency(2437)), Caveat::tuning_unverified(radio)),
    ] {
        let sweeps = sweeps(misbehaviour, Micros::ZERO..secs(99));
        assert!(
            sweeps.len() > 5 && sweeps.iter().all(|sweep| sweep.1 == [caveat.clone()]),
            "{sweeps:?}"
        );
    }
}

#[test]
fn a_refused_channel_is_set_aside_and_left_out_of_the_promise() {
    let refused = Frequency(2437);
    let during = run_through(Misbehaviour::Refuses(refused));
    let unusable = &during.radios[0].unusable_channels[0];
    assert_eq!((unusable.freq_mhz, unusable.reason.as_str()), (refused, "the driver says no"));
    let sweep = during.last_sweep.unwrap();
    assert!(
        seconds_in(sweep.finished) > 170.0 && !sweep.channels_mhz.contains(&refused),
        "{sweep:?}"
    );
    assert_eq!(sweep.caveats, [Caveat::channel_refused(refused)]);
}

#[test]
fn the_kernels_scan_finds_and_loses_networks_but_promises_no_interval() {
    let mut points = street();
    points[0].on.end = secs(20);
    let mut scan = faulty(Misbehaviour::InUse, Micros::ZERO..secs(1_000), points);
    scan.run_to(secs(1_200));
    let status = scan.status();
    assert_eq!((status.networks, status.lost_networks), (NETWORKS - 1, 1));
    assert_eq!(status.radios[0].method, Some(ScanMethod::KernelScan));
    let sweep = status.last_sweep.unwrap();
    assert_eq!((sweep.channels_mhz.len(), sweep.intervals_tu), (4, Vec::new()));
}
