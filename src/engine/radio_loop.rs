//! Carries out the scanner's actions on one radio, and reports how they went.

use super::{EventSink, SharedScanner};
use crate::dot11::Packet;
use crate::radio::{Attachment, Fault, FaultKind, Method, Radio, TuneError};
use crate::scan::values::ScanMethod;
use crate::scan::{Abilities, Action};
use crate::units::{Frequency, Moment};

pub(super) struct RadioLoop {
    radio: Box<dyn Radio>,
    number: usize,
    has_worked: bool,
}

/// Why a radio will do no more.
#[derive(Debug)]
pub(super) enum Halt {
    CaptureEnded,
    NotPermitted(String),
}

impl RadioLoop {
    pub fn new(
        shared: &SharedScanner<impl EventSink>,
        name: String,
        radio: Box<dyn Radio>,
    ) -> Self {
        Self { radio, number: shared.with(|scanner| scanner.add_radio(name)), has_worked: false }
    }

    pub fn now(&self) -> Moment {
        self.radio.now()
    }

    pub fn step(&mut self, shared: &SharedScanner<impl EventSink>) -> Result<(), Halt> {
        let action = shared.with(|scanner| {
            let now = self.radio.now();
            scanner.set_wall_clock(now, self.radio.wall_time());
            scanner.next_action(self.number, now)
        });
        let outcome = match action {
            Action::Attach => self.attach(shared),
            Action::Listen { until } => {
                self.listen(shared, until).map(|()| self.settle(shared, self.now()))
            }
            Action::Tune { freq, at } => {
                self.listen(shared, at).and_then(|()| self.tune(shared, freq))
            }
            Action::Survey { channels } => self.survey(shared, &channels),
        };
        outcome.or_else(|fault| self.report(shared, fault))
    }

    fn attach(&mut self, shared: &SharedScanner<impl EventSink>) -> Result<(), Fault> {
        let Attachment { name, method, method_reason, channels, disabled, .. } =
            self.radio.attach()?;
        let method = match method {
            Method::Monitor => ScanMethod::Monitor,
            Method::KernelScan => ScanMethod::KernelScan,
            Method::Simulated => ScanMethod::Simulated,
            Method::Replay => ScanMethod::Replay,
        };
        let abilities = Abilities { method, method_reason, channels, disabled };
        shared.with(|scanner| scanner.attached(self.number, name, abilities, self.now()));
        self.has_worked = true;
        Ok(())
    }

    fn listen(
        &mut self,
        shared: &SharedScanner<impl EventSink>,
        until: Moment,
    ) -> Result<(), Fault> {
        self.radio.listen(until, &mut frame_sink(shared, self.number))
    }

    /// Takes no lock before the switch, which is due now.
    fn tune(
        &mut self,
        shared: &SharedScanner<impl EventSink>,
        freq: Frequency,
    ) -> Result<(), Fault> {
        let requested = self.now();
        let outcome = refusal(self.radio.tune(freq))?;
        let answered = self.now();
        shared.with(|scanner| scanner.tuned(self.number, requested, outcome, answered));
        self.settle(shared, requested);
        Ok(())
    }

    fn survey(
        &mut self,
        shared: &SharedScanner<impl EventSink>,
        channels: &[Frequency],
    ) -> Result<(), Fault> {
        let from = self.now();
        let outcome = refusal(
            self.radio.kernel_scan(channels, &mut frame_sink(shared, self.number)).map(drop),
        )?;
        shared.with(|scanner| scanner.surveyed(self.number, channels, from, outcome, self.now()));
        self.settle(shared, self.now());
        Ok(())
    }

    fn settle(&mut self, shared: &SharedScanner<impl EventSink>, listened_to: Moment) {
        let dropped = self.radio.take_dropped();
        shared.with(|scanner| scanner.listened(self.number, dropped, listened_to));
    }

    fn report(
        &self,
        shared: &SharedScanner<impl EventSink>,
        Fault { kind, message }: Fault,
    ) -> Result<(), Halt> {
        shared.with(|scanner| {
            match kind {
                FaultKind::NotPermitted if !self.has_worked => {
                    return Err(Halt::NotPermitted(message));
                }
                FaultKind::NotPermitted | FaultKind::Unavailable => {
                    scanner.failed(self.number, message, self.now());
                }
                FaultKind::Changed | FaultKind::Slept => scanner.outdated(self.number, self.now()),
                FaultKind::Ended => {
                    scanner.capture_ended(self.number, message, self.now());
                    return Err(Halt::CaptureEnded);
                }
            }
            Ok(())
        })
    }
}

pub(super) fn frame_sink(
    shared: &SharedScanner<impl EventSink>,
    radio: usize,
) -> impl FnMut(Packet<'_>, Moment) {
    move |packet, at| {
        shared.sink.frame(&packet);
        shared.with(|scanner| scanner.hear(radio, &packet, at));
    }
}

/// Sorts a refusal, after which the scan goes on, from a fault.
fn refusal(outcome: Result<(), TuneError>) -> Result<Result<(), String>, Fault> {
    match outcome {
        Ok(()) => Ok(Ok(())),
        Err(TuneError::Refused(reason)) => Ok(Err(reason)),
        Err(TuneError::Fault(fault)) => Err(fault),
    }
}
