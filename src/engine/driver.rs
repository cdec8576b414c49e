//! Carries out the scanner's actions on one radio, and reports how they went.

use super::{Hub, Outlet};
use crate::dot11::Packet;
use crate::radio::{Attachment, Fault, FaultKind, Method, Radio, TuneError};
use crate::scan::values::ScanMethod;
use crate::scan::{Abilities, Action};
use crate::units::{Frequency, Moment};

pub(super) struct Driver {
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

impl Driver {
    pub fn new(hub: &Hub<impl Outlet>, name: String, radio: Box<dyn Radio>) -> Self {
        Self { radio, number: hub.with(|scanner| scanner.add_radio(name)), has_worked: false }
    }

    pub fn now(&self) -> Moment {
        self.radio.now()
    }

    pub fn step(&mut self, hub: &Hub<impl Outlet>) -> Result<(), Halt> {
        let action = hub.with(|scanner| {
            let now = self.radio.now();
            scanner.set_wall_clock(now, self.radio.wall_time());
            scanner.next_action(self.number, now)
        });
        let outcome = match action {
            Action::Attach => self.attach(hub),
            Action::Listen { until } => {
                self.listen(hub, until).map(|()| self.settle(hub, self.now()))
            }
            Action::Tune { freq, at } => self.listen(hub, at).and_then(|()| self.tune(hub, freq)),
            Action::Survey { channels } => self.survey(hub, &channels),
        };
        outcome.or_else(|fault| self.report(hub, fault))
    }

    fn attach(&mut self, hub: &Hub<impl Outlet>) -> Result<(), Fault> {
        let Attachment { name, method, method_reason, channels, disabled } = self.radio.attach()?;
        let method = match method {
            Method::Monitor => ScanMethod::Monitor,
            Method::KernelScan => ScanMethod::KernelScan,
            Method::Simulated => ScanMethod::Simulated,
            Method::Replay => ScanMethod::Replay,
        };
        let abilities = Abilities { method, method_reason, channels, disabled };
        hub.with(|scanner| scanner.attached(self.number, name, abilities, self.now()));
        self.has_worked = true;
        Ok(())
    }

    fn listen(&mut self, hub: &Hub<impl Outlet>, until: Moment) -> Result<(), Fault> {
        self.radio.listen(until, &mut sink(hub, self.number))
    }

    /// Takes no lock before the switch, which is due now.
    fn tune(&mut self, hub: &Hub<impl Outlet>, freq: Frequency) -> Result<(), Fault> {
        let requested = self.now();
        let outcome = refusal(self.radio.tune(freq))?;
        let answered = self.now();
        hub.with(|scanner| scanner.tuned(self.number, requested, outcome, answered));
        self.settle(hub, requested);
        Ok(())
    }

    fn survey(&mut self, hub: &Hub<impl Outlet>, channels: &[Frequency]) -> Result<(), Fault> {
        let from = self.now();
        let outcome = refusal(self.radio.survey(channels, &mut sink(hub, self.number)))?;
        hub.with(|scanner| scanner.surveyed(self.number, channels, from, outcome, self.now()));
        self.settle(hub, self.now());
        Ok(())
    }

    fn settle(&mut self, hub: &Hub<impl Outlet>, listened_to: Moment) {
        let dropped = self.radio.take_dropped();
        hub.with(|scanner| scanner.listened(self.number, dropped, listened_to));
    }

    fn report(&self, hub: &Hub<impl Outlet>, Fault { kind, message }: Fault) -> Result<(), Halt> {
        hub.with(|scanner| {
            match kind {
                FaultKind::NotPermitted if !self.has_worked => {
                    return Err(Halt::NotPermitted(message));
                }
                FaultKind::NotPermitted | FaultKind::Unavailable => {
                    scanner.failed(self.number, message, self.now());
                }
                FaultKind::Changed => scanner.outdated(self.number, self.now()),
                FaultKind::Ended => {
                    scanner.capture_ended(self.number, message, self.now());
                    return Err(Halt::CaptureEnded);
                }
            }
            Ok(())
        })
    }
}

pub(super) fn sink(hub: &Hub<impl Outlet>, radio: usize) -> impl FnMut(Packet<'_>, Moment) {
    move |packet, at| {
        hub.outlet.frame(&packet);
        hub.with(|scanner| scanner.hear(radio, &packet, at));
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
