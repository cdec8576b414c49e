//! Real radios: nl80211 to tune, libpcap to hear.
//!
//! A radio that nobody uses is put into monitor mode; on any other the kernel scans passively.
//! Either way nothing is transmitted, and the radio is left as it was found.

mod choice;
mod clock;
mod device;
mod faults;
mod hold;
mod kernel;
mod monitor;
mod netlink;
mod note;
mod numbers;
mod phy;
mod results;
mod session;
mod survey;
mod tap;
mod watch;

use std::path::{Path, PathBuf};
use std::thread;

use anyhow::Context;
use serde::{Deserialize, Serialize};

pub(crate) use choice::scanning_station;
pub(crate) use clock::now;
pub(crate) use device::Device;
pub(crate) use faults::missing_capabilities;
use faults::{OrFault, unavailable};
use hold::Hold;
use kernel::Kernel;
use monitor::Monitor;
use netlink::Courier;
use note::Note;
pub(crate) use phy::{Block, Phy};
use session::Session;
use survey::Surveyor;

use super::{Attachment, Fault, FaultKind, KernelScan, Method, Radio, Sink, TuneError};
use crate::units::{Frequency, Micros, Moment};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    /// An interface or a wiphy; without one, the radio that suits best.
    pub interface: Option<String>,
    pub method: MethodChoice,
    /// Whether interfaces that are in use may be taken down for as long as the scan runs.
    pub take_over: bool,
    /// Where changes to the radio are noted, so that they can be undone after a crash.
    pub state_dir: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MethodChoice {
    /// Monitor mode whenever it is possible, and the kernel's scan otherwise.
    #[default]
    Auto,
    Monitor,
    KernelScan,
}

pub(crate) struct LinuxRadio {
    options: Options,
    courier: Option<Courier>,
    /// Of the hardware last attached, to know it again when it returns under another name.
    address: Option<String>,
    attached: Option<(Ear, Session)>,
    last_fault: Option<Fault>,
}

enum Ear {
    Monitor(Monitor),
    KernelScan(Surveyor),
}

impl LinuxRadio {
    pub fn new(options: Options) -> Self {
        Self { options, courier: None, address: None, attached: None, last_fault: None }
    }

    /// The radios to try, the best first.
    fn candidates(&self, courier: &Courier) -> Vec<Phy> {
        if let Some(name) = &self.options.interface {
            let is_same = |phy: &Phy| phy.address.is_some() && phy.address == self.address;
            return Vec::from_iter(
                Phy::named(name).or_else(|| Phy::all().into_iter().find(is_same)),
            );
        }
        let mut all = Phy::all();
        if all.len() > 1
            && let Ok(kernel) = Kernel::connect(courier.clone())
        {
            all.sort_by_cached_key(|phy| {
                let rank = kernel.device(phy).ok().map(|it| choice::rank(&it, &self.options));
                (phy.block().is_some() || rank.is_none(), rank)
            });
        }
        all
    }

    fn attach_to(&mut self, phy: &Phy, courier: &Courier) -> Result<Attachment, Fault> {
        self.address.clone_from(&phy.address);
        let mut session = Session::open(phy, courier, &self.options)?;
        let monitor = match choice::monitor_obstacle(&session.device, &self.options) {
            None => Monitor::start(&mut session, &self.options),
            Some(obstacle) => Err(unavailable(obstacle)),
        };
        let (ear, method, method_reason) = match monitor {
            Ok(monitor) => (Ear::Monitor(monitor), Method::Monitor, None),
            Err(fault) if fault.kind == FaultKind::NotPermitted => return Err(fault),
            Err(fault) if self.options.method == MethodChoice::Monitor => return Err(fault),
            Err(Fault { message, .. }) => {
                session.hold.give_back()?;
                session.refresh()?;
                let surveyor = Surveyor::start(&mut session, &message)?;
                (Ear::KernelScan(surveyor), Method::KernelScan, Some(message))
            }
        };
        let attachment = Attachment {
            country: None,
            is_connected: false,
            likely_obstacle: None,
            name: session.name.clone(),
            method,
            method_reason,
            channels: session.device.abilities.usable(method),
            disabled: session.device.abilities.disabled(method),
        };
        self.attached = Some((ear, session));
        Ok(attachment)
    }

    /// Lets go at a fault, so that the radio is the user's again while it is of no use here.
    fn release(&mut self, fault: &Fault) {
        self.attached = None;
        self.last_fault = Some(fault.clone());
    }

    fn release_at_fault(&mut self, outcome: Result<(), TuneError>) -> Result<(), TuneError> {
        if let Err(TuneError::Fault(fault)) = &outcome {
            self.release(fault);
        }
        outcome
    }
}

impl Radio for LinuxRadio {
    fn now(&self) -> Moment {
        now()
    }

    fn attach(&mut self) -> Result<Attachment, Fault> {
        self.attached = None;
        faults::check_privileges(self.options.method)?;
        let courier = self.courier.take().map_or_else(spawn_courier, Ok)?;
        self.courier = Some(courier.clone());
        // One hung request is one trouble, however often it is run into.
        if let Some(fault) = self.last_fault.clone().filter(|_| courier.is_stuck()) {
            return Err(fault);
        }
        self.last_fault = None;
        let mut first_fault = None;
        for phy in self.candidates(&courier) {
            match self.attach_to(&phy, &courier) {
                Ok(attachment) => return Ok(attachment),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        Err(first_fault.unwrap_or_else(|| faults::missing(self.options.interface.as_deref())))
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        let outcome = match &mut self.attached {
            Some((Ear::Monitor(monitor), session)) => monitor.tune(session, freq),
            _ => Err(TuneError::Fault(unavailable("the radio is not in monitor mode"))),
        };
        self.release_at_fault(outcome)
    }

    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        let outcome = match &mut self.attached {
            Some((Ear::Monitor(monitor), session)) => monitor.listen(session, deadline, sink),
            Some((Ear::KernelScan(_), session)) => session.idle(deadline),
            None => {
                thread::sleep((deadline - now()).into());
                Ok(())
            }
        };
        outcome.inspect_err(|fault| self.release(fault))
    }

    fn kernel_scan(
        &mut self,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<KernelScan, TuneError> {
        let outcome = match &mut self.attached {
            Some((Ear::KernelScan(surveyor), session)) => surveyor.survey(session, channels, sink),
            _ => {
                Err(TuneError::Fault(unavailable("the radio is not set up for the kernel's scan")))
            }
        };
        self.release_at_fault(outcome).map(|()| KernelScan::Done { dwell: Micros::TU * 100 })
    }

    fn take_dropped(&mut self) -> u64 {
        match &mut self.attached {
            Some((Ear::Monitor(monitor), _)) => monitor.take_dropped(),
            _ => 0,
        }
    }
}

/// Undoes the changes noted in this directory, except on radios that a live process holds.
pub(crate) fn restore(state_dir: &Path) -> anyhow::Result<()> {
    let noted =
        Note::radios(state_dir).with_context(|| format!("cannot read {}", state_dir.display()))?;
    let (present, courier) = (Phy::all(), spawn_courier()?);
    let restore_one = |index| -> anyhow::Result<()> {
        match present.iter().find(|phy| phy.index == index) {
            Some(phy) if phy.is_held() => {}
            Some(phy) => {
                // Without the right to undo anything, the note would be used up for nothing.
                faults::check_privileges(MethodChoice::KernelScan)?;
                Hold::take(phy, &courier, Some(state_dir))?;
            }
            None => {
                let note = Note::new(state_dir, index);
                note.write(&[])
                    .with_context(|| format!("cannot remove {}", note.path().display()))?;
            }
        }
        Ok(())
    };
    // One radio's failure does not keep the others from being restored.
    noted.into_iter().map(restore_one).fold(Ok(()), Result::and)
}

/// A radio as it is, with the country whose rules bind it. Needs no privilege.
pub(crate) fn inspect(phy: &Phy) -> Result<(Device, Option<String>), Fault> {
    let kernel = Kernel::connect(spawn_courier()?).or_fault("reach nl80211")?;
    let device = kernel.device(phy).or_fault(format_args!("look at {}", phy.name))?;
    Ok((device, kernel.country(phy).ok().flatten()))
}

fn spawn_courier() -> Result<Courier, Fault> {
    Courier::spawn().or_fault("start a thread")
}
