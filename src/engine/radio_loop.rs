//! Carries out the scanner's actions on one radio, and reports how they went.

use super::{EventSink, SharedScanner};
use dot11::Packet;
use model::{Frequency, Moment, Width};
use radio::{Fault, FaultKind, KernelScan, Radio, TuneError};
use scan::{Action, Report};

pub(super) struct RadioLoop {
    radio: Box<dyn Radio>,
    number: usize,
    has_attached: bool,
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
        Self { radio, number: shared.with(|scanner| scanner.add_radio(name)), has_attached: false }
    }

    pub fn now(&self) -> Moment {
        self.radio.now()
    }

    pub fn step(&mut self, shared: &SharedScanner<impl EventSink>) -> Result<(), Halt> {
        let next = shared.with(|scanner| match scanner.planner().schedule_request() {
            Some(request) => Err(request),
            None => Ok(scanner.next_action(self.number, self.now(), self.radio.wall_time())),
        });
        match next {
            Ok(action) => {
                self.carry_out(action, shared).or_else(|fault| self.report_fault(fault, shared))
            }
            Err(request) => {
                // This can take seconds, so the lock is not held.
                let schedule = request.compute();
                shared.with(|scanner| scanner.add_schedule(schedule));
                Ok(())
            }
        }
    }

    fn carry_out(
        &mut self,
        action: Action,
        shared: &SharedScanner<impl EventSink>,
    ) -> Result<(), Fault> {
        let mut sink = frame_sink(shared, self.number);
        let listened_to = match action {
            Action::Attach(request) => {
                if let Some(request) = request {
                    self.radio.choose_way(request);
                }
                let capabilities = self.radio.attach()?;
                self.report(Report::Attached(capabilities), shared);
                // The results are those of all radios, so only the first radio asks for them.
                if !std::mem::replace(&mut self.has_attached, true) && self.number == 0 {
                    self.radio.cached_results(&mut |packet, _| {
                        shared.with(|scanner| scanner.add_cached(&packet))
                    });
                }
                return Ok(());
            }
            Action::Listen { until } => {
                self.radio.listen(until, &mut sink)?;
                self.now()
            }
            Action::Rest { since, until } => {
                // The last dwell's frames may be delivered after its end.
                self.radio.rest(until, &mut |packet, at| {
                    if at < since {
                        sink(packet, at);
                    }
                })?;
                self.now()
            }
            Action::Tune { freq, width, at } => {
                self.radio.listen(at, &mut sink)?;
                self.tune(freq, width, shared)?
            }
            Action::KernelScan { channels } => {
                let from = self.now();
                let report = match self.radio.kernel_scan(&channels, &mut sink) {
                    Ok(KernelScan::Done { dwell }) => {
                        Report::KernelScanned { channels, from, dwell }
                    }
                    Ok(KernelScan::Postponed) => Report::KernelScanPostponed,
                    Err(TuneError::Refused(reason)) => Report::KernelScanRefused { reason },
                    Err(TuneError::Fault(fault)) => return Err(fault),
                };
                self.report(report, shared);
                self.now()
            }
        };
        if let Some(survey) = self.radio.take_survey() {
            self.report(Report::Surveyed(survey), shared);
        }
        let dropped_frames = self.radio.take_dropped();
        self.report(Report::Listened { to: listened_to, dropped_frames }, shared);
        Ok(())
    }

    /// Returns when the switch was asked for. It takes no lock before that, as the switch is due.
    fn tune(
        &mut self,
        freq: Frequency,
        width: Width,
        shared: &SharedScanner<impl EventSink>,
    ) -> Result<Moment, Fault> {
        let requested = self.now();
        let outcome = match width {
            Width::Mhz20 => self.radio.tune(freq),
            Width::Mhz80 => self.radio.tune_wide(freq),
        };
        let report = match outcome {
            Ok(()) => Report::Tuned { requested },
            Err(TuneError::Refused(reason)) => Report::TuneRefused { requested, reason },
            Err(TuneError::Fault(fault)) => return Err(fault),
        };
        self.report(report, shared);
        Ok(requested)
    }

    fn report(&self, report: Report, shared: &SharedScanner<impl EventSink>) {
        let now = self.now();
        shared.with(|scanner| scanner.report(self.number, report, now));
    }

    fn report_fault(
        &self,
        Fault { kind, message }: Fault,
        shared: &SharedScanner<impl EventSink>,
    ) -> Result<(), Halt> {
        let report = match kind {
            FaultKind::NotPermitted if !self.has_attached => {
                return Err(Halt::NotPermitted(message));
            }
            FaultKind::NotPermitted | FaultKind::Unavailable => Report::Failed { message },
            FaultKind::Changed => Report::NeedsReattach,
            FaultKind::Slept => Report::Slept,
            FaultKind::Ended => Report::CaptureEnded { message },
        };
        self.report(report, shared);
        if kind == FaultKind::Ended { Err(Halt::CaptureEnded) } else { Ok(()) }
    }
}

/// Passes each frame to the recording and to the scanner.
pub(super) fn frame_sink(
    shared: &SharedScanner<impl EventSink>,
    radio: usize,
) -> impl FnMut(Packet<'_>, Moment) {
    move |packet, at| {
        shared.sink.frame(&packet);
        shared.with(|scanner| scanner.hear(radio, &packet, at));
    }
}
