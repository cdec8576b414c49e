//! Sole use of a radio. Every change to it goes through here, and is undone on letting go.

use std::path::Path;

use rustix::io::Errno;
use tracing::{info, warn};

use super::device::{Interface, Role, Tuning};
use super::faults::{OrFault, unavailable};
use super::kernel::Kernel;
use super::netlink::{Courier, Error};
use super::note::{Act, Change, Note};
use super::phy::{Lock, Phy};
use crate::radio::Fault;

pub(super) struct Hold {
    pub phy: Phy,
    pub kernel: Kernel,
    /// Needs no note, since the kernel removes it with the process.
    added_monitor: Option<u32>,
    changes: Vec<Change>,
    note: Option<Note>,
    _lock: Lock,
}

impl Hold {
    /// Locks the radio, and undoes what an earlier holder left undone.
    pub fn take(phy: &Phy, courier: &Courier, state_dir: Option<&Path>) -> Result<Self, Fault> {
        let lock = phy.lock().or_fault(format_args!("lock {}", phy.name))?.ok_or_else(|| {
            unavailable(format!(
                "{} is busy: beaconwatch is already scanning on it; ask that daemon with \
                 `beaconwatch list`, or stop it",
                phy.label()
            ))
        })?;
        let kernel = Kernel::connect(courier.clone()).or_fault("reach nl80211")?;
        let note = state_dir.map(|directory| Note::new(directory, phy.index));
        let changes = note.as_ref().map(inherit).unwrap_or_default();
        let mut hold =
            Self { phy: phy.clone(), kernel, added_monitor: None, changes, note, _lock: lock };
        hold.give_back()?;
        Ok(hold)
    }

    /// Adds a monitor and brings it up. A failure leaves none behind.
    pub fn add_monitor(&mut self) -> Result<u32, Error> {
        let index = self.kernel.add_monitor(&self.phy, &self.phy.monitor_name())?;
        self.added_monitor = Some(index);
        self.kernel.set_up(index, true).inspect_err(|_| self.remove_monitor())?;
        Ok(index)
    }

    pub fn raise(&mut self, Interface { index, name, .. }: &Interface) -> Result<(), Fault> {
        self.record(*index, Act::Raised);
        self.kernel.set_up(*index, true).or_fault(format_args!("bring {name} up"))
    }

    pub fn lower(&mut self, Interface { index, name, .. }: &Interface) -> Result<(), Fault> {
        info!("taking {name} over, as the config asks");
        self.record(*index, Act::Lowered);
        self.kernel.set_up(*index, false).or_fault(format_args!("take {name} down"))
    }

    pub fn make_monitor(&mut self, interface: &Interface) -> Result<(), Fault> {
        self.record(interface.index, Act::MadeMonitor { from: interface.role.number() });
        let outcome = self.kernel.set_role(interface.index, Role::Monitor);
        outcome.or_fault(format_args!("put {} into monitor mode", interface.name))
    }

    /// Arranges for someone else's monitor to end up on this channel again.
    pub fn keep_tuning(&mut self, interface: u32, from: Tuning) {
        self.record(interface, Act::Tuned { from });
    }

    /// Undoes every change, the latest first. What cannot be undone yet stays in the note.
    pub fn give_back(&mut self) -> Result<(), Fault> {
        self.remove_monitor();
        while let Some(&change) = self.changes.last() {
            match self.undo(change) {
                Err(error)
                    if error == Error::Unanswered || error.errno() == Some(Errno::RFKILL) =>
                {
                    return Err(error).or_fault(format_args!("restore {}", self.phy.label()));
                }
                Err(error) if self.phy.is_present() => {
                    warn!("cannot restore {} to how it was found: {error}", self.phy.label());
                }
                _ => {}
            }
            self.changes.pop();
            self.write_note();
        }
        Ok(())
    }

    fn remove_monitor(&mut self) {
        if let Some(index) = self.added_monitor.take() {
            // Closing the socket removes it too, only a little later.
            let _ = self.kernel.remove(index);
        }
    }

    /// Leaves alone an interface that someone has put to another use in the meantime.
    fn undo(&self, Change { interface: index, act }: Change) -> Result<(), Error> {
        let interfaces = self.kernel.interfaces(&self.phy)?;
        let Some(now) = interfaces.iter().find(|it| it.index == index) else { return Ok(()) };
        let is_monitor = now.role == Role::Monitor;
        let was_reclaimed = !is_monitor
            && (self.changes.iter())
                .any(|it| it.interface == index && matches!(it.act, Act::MadeMonitor { .. }));
        let is_tunable = now.up && interfaces.iter().all(|it| !it.up || it.role == Role::Monitor);
        match act {
            Act::Raised if !now.connected && !was_reclaimed => self.kernel.set_up(index, false),
            Act::Lowered => self.kernel.set_up(index, true),
            Act::MadeMonitor { from } if is_monitor => {
                self.kernel.set_role(index, Role::from_number(from))
            }
            Act::Tuned { from } if is_tunable => self.kernel.tune(index, from),
            _ => Ok(()),
        }
    }

    fn record(&mut self, interface: u32, act: Act) {
        self.changes.push(Change { interface, act });
        self.write_note();
    }

    /// A full disk does not stop the scan: only a crash would then leave the radio changed.
    fn write_note(&mut self) {
        if let Some(note) = &self.note
            && let Err(error) = note.write(&self.changes)
        {
            warn!("cannot write {}, so a crash cannot be undone: {error}", note.path().display());
            self.note = None;
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if let Err(fault) = self.give_back() {
            warn!("{fault}");
        }
    }
}

fn inherit(note: &Note) -> Vec<Change> {
    let changes = note.read().unwrap_or_else(|error| {
        warn!("cannot read {}, so what it lists is not undone: {error}", note.path().display());
        Vec::new()
    });
    if changes.is_empty() {
        let _ = note.write(&[]);
    }
    changes
}
