//! An emulated adapter that has several ways to listen, of which some may be deaf.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use dot11::Packet;
use model::{Band, Frequency, Micros, Moment, RadioCapabilities, ScanMethod, Way, WayRequest};
use radio::emulated::{AccessPoint, EmulatedRadio, SyntheticAir};
use radio::{Fault, KernelScan, Radio, Sink, TuneError};

pub(super) const ALL_WAYS: [Way; 3] = [Way::AddedMonitor, Way::ChangedType, Way::KernelScan];
const KERNEL_DWELL: Micros = Micros::from_millis(111);

/// What the adapter was made to do.
#[derive(Default)]
pub(super) struct Record {
    pub attached: Vec<(Moment, Way)>,
    pub kernel_scans: Vec<Range<Moment>>,
}

pub(super) struct Adapter {
    pub radio: EmulatedRadio<SyntheticAir>,
    pub ways: Vec<Way>,
    /// This way is offered, and fails when it is requested.
    pub broken: Option<Way>,
    pub is_deaf: fn(Way, Band) -> bool,
    pub is_connected: bool,
    pub kernel_scan_transmits: bool,
    /// The frames in the kernel's cache.
    pub cached: Vec<Vec<u8>>,
    pub record: Arc<Mutex<Record>>,
    pub way: Way,
    pub tuned: Option<Frequency>,
}

impl Adapter {
    pub fn new(points: Vec<AccessPoint>, ways: &[Way], loss: f64, seed: u64) -> Self {
        Self {
            radio: super::radio(&super::air(points, loss, seed), seed),
            ways: ways.to_vec(),
            broken: None,
            is_deaf: |_, _| false,
            is_connected: false,
            kernel_scan_transmits: false,
            cached: Vec::new(),
            record: Arc::default(),
            way: ways[0],
            tuned: None,
        }
    }

    fn receive(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        let band = self.tuned.and_then(Frequency::band);
        let hears = band.is_some_and(|band| !(self.is_deaf)(self.way, band));
        self.radio.listen(deadline, &mut |packet, at| {
            if hears {
                sink(packet, at);
            }
        })
    }
}

impl Radio for Adapter {
    fn now(&self) -> Moment {
        self.radio.now()
    }

    fn wall_time(&self) -> jiff::Timestamp {
        self.radio.wall_time()
    }

    fn choose_way(&mut self, request: WayRequest) {
        let (WayRequest::Try(way) | WayRequest::Keep(way)) = request;
        self.way = if self.broken == Some(way) { self.ways[0] } else { way };
        if request == WayRequest::Keep(Way::KernelScan) {
            self.ways = vec![way];
        }
    }

    fn attach(&mut self) -> Result<RadioCapabilities, Fault> {
        self.record.lock().unwrap().attached.push((self.now(), self.way));
        self.tuned = None;
        Ok(RadioCapabilities {
            method: if self.way == Way::KernelScan {
                ScanMethod::KernelScan
            } else {
                ScanMethod::Monitor
            },
            is_connected: self.is_connected,
            way: Some(self.way),
            other_ways: self.ways.iter().copied().filter(|&way| way != self.way).collect(),
            kernel_scan_transmits: self.kernel_scan_transmits,
            ..self.radio.attach()?
        })
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        self.tuned = Some(freq);
        self.radio.tune(freq)
    }

    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        self.receive(deadline, sink)
    }

    fn kernel_scan(
        &mut self,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<KernelScan, TuneError> {
        let start = self.now();
        for &freq in channels {
            self.tune(freq)?;
            self.receive(self.now() + KERNEL_DWELL, sink).map_err(TuneError::Fault)?;
        }
        self.tuned = None;
        self.record.lock().unwrap().kernel_scans.push(start..self.now());
        Ok(KernelScan::Done { dwell: KERNEL_DWELL })
    }

    fn cached_results(&mut self, sink: Sink<'_>) {
        for frame in &self.cached {
            sink(Packet::radiotap(frame, self.wall_time()), self.now());
        }
    }

    fn take_dropped(&mut self) -> u64 {
        0
    }
}
