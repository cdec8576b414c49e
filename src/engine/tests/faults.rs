//! A radio that misbehaves for a while.

use std::ops::Range;

use super::*;
use crate::radio::{Attachment, Fault, FaultKind, KernelScan, Method, Sink, TuneError};
use crate::scan::values::{ScanMethod, ScanState};
use crate::units::{Frequency, Moment};

const NETWORKS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Ailment {
    Unplugged,
    Deaf,
    Refuses(Frequency),
    InUse,
}

struct Ailing {
    radio: EmulatedRadio<SyntheticAir>,
    ailment: Ailment,
    during: Range<Micros>,
}

impl Ailing {
    fn has(&self, ailment: Ailment) -> bool {
        self.ailment == ailment && self.during.contains(&(self.now() - START.0))
    }

    fn is_there(&self) -> Result<(), Fault> {
        let fault = Fault { kind: FaultKind::Unavailable, message: "sim is gone".to_owned() };
        if self.has(Ailment::Unplugged) { Err(fault) } else { Ok(()) }
    }
}

impl Radio for Ailing {
    fn now(&self) -> Moment {
        self.radio.now()
    }

    fn wall_time(&self) -> jiff::Timestamp {
        self.radio.wall_time()
    }

    fn attach(&mut self) -> Result<Attachment, Fault> {
        self.is_there()?;
        let method = if self.has(Ailment::InUse) { Method::KernelScan } else { Method::Monitor };
        Ok(Attachment { method, ..self.radio.attach()? })
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        self.is_there().map_err(TuneError::Fault)?;
        if self.has(Ailment::Refuses(freq)) {
            return Err(TuneError::Refused("the driver says no".to_owned()));
        }
        self.radio.tune(freq)
    }

    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        if [Ailment::Unplugged, Ailment::Deaf, Ailment::InUse]
            .into_iter()
            .any(|ailment| self.has(ailment))
        {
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
        0
    }
}

fn ailing(ailment: Ailment, during: Range<Micros>, points: Vec<AccessPoint>) -> Simulation<Log> {
    scan(
        on_channels("1,6,11,36"),
        [Ailing { radio: radio(&air(points, 0.0, 5), 5), ailment, during }],
    )
}

fn street() -> Vec<AccessPoint> {
    draw(NETWORKS as u32, "1,6,11,36", "100", 5)
}

/// Runs through an ailment from 20 s to 200 s, and gives the status from its midst.
fn outlast(ailment: Ailment) -> Status {
    let mut scan = ailing(ailment, secs(20)..secs(200), street());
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
fn an_unplugged_radio_is_awaited_and_loses_nobody() {
    let during = outlast(Ailment::Unplugged);
    assert_eq!(
        (during.state, during.troubles),
        (ScanState::Waiting, vec!["sim is gone".to_owned()])
    );
}

#[test]
fn a_deaf_radio_is_noticed_and_loses_nobody() {
    let during = outlast(Ailment::Deaf);
    assert!(during.troubles[0].contains("seems deaf"), "{during:?}");
    assert!(during.last_sweep.unwrap().guarantee.contains("seems deaf"));
}

#[test]
fn a_refused_channel_is_set_aside_and_left_out_of_the_promise() {
    let refused = Frequency(2437);
    let during = outlast(Ailment::Refuses(refused));
    let unusable = &during.radios[0].unusable_channels[0];
    assert_eq!((unusable.freq_mhz, unusable.reason.as_str()), (refused, "the driver says no"));
    let sweep = during.last_sweep.unwrap();
    assert!(
        seconds_in(sweep.finished) > 170.0 && !sweep.channels_mhz.contains(&refused),
        "{sweep:?}"
    );
}

#[test]
fn the_kernels_scan_finds_and_loses_networks_but_promises_no_interval() {
    let mut points = street();
    points[0].on.end = secs(20);
    let mut scan = ailing(Ailment::InUse, Micros::ZERO..secs(1_000), points);
    scan.run_to(secs(120));
    let status = scan.status();
    assert_eq!((status.networks, status.lost_networks), (NETWORKS - 1, 1));
    assert_eq!(status.radios[0].method, Some(ScanMethod::KernelScan));
    let sweep = status.last_sweep.unwrap();
    assert_eq!((sweep.channels_mhz.len(), sweep.intervals_tu), (4, Vec::new()));
}
