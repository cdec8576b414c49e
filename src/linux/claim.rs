//! Sole use of a radio. Every change to it goes through here, and is undone on letting go.

use std::path::Path;

use rustix::io::Errno;
use tracing::{info, warn};

use super::device::{Interface, Role, Tuning};
use super::error::{Context, RadioError};
use super::kernel::Kernel;
use super::lock::{Lock, SHARED_DIRECTORY};
use super::managers;
use super::netlink::{Error, RequestThread};
use super::phy::Phy;
use super::restore_record::{Change, RestoreRecord};

pub(super) struct ClaimedRadio {
    pub phy: Phy,
    pub kernel: Kernel,
    /// Needs no record, since the kernel removes it with the process.
    added_monitor: Option<u32>,
    changes: Vec<Change>,
    record: Option<RestoreRecord>,
    _lock: Lock,
}

impl ClaimedRadio {
    /// Locks the radio, and undoes what an earlier holder left undone.
    pub fn new(
        phy: &Phy,
        requests: &RequestThread,
        state_dir: Option<&Path>,
    ) -> Result<Self, RadioError> {
        let lock = Lock::take(phy).context("lock", &phy.name)?;
        let lock = lock.ok_or_else(|| RadioError::Locked(phy.label()))?;
        let kernel = Kernel::connect(requests.clone()).context("reach", "nl80211")?;
        let shared = lock.is_in_shared_directory().then_some(Path::new(SHARED_DIRECTORY));
        let mut records = shared
            .into_iter()
            .chain(state_dir)
            .map(|directory| RestoreRecord::new(directory, phy.index));
        let record = records.next();
        let others: Vec<_> = records.collect();
        let mut claim = Self {
            phy: phy.clone(),
            kernel: kernel.with_timeout(phy.quirks().request_timeout),
            added_monitor: None,
            changes: others.iter().chain(&record).flat_map(RestoreRecord::inherit).collect(),
            record,
            _lock: lock,
        };
        claim.write_record();
        for other in others {
            let _ = other.write(&[]);
        }
        claim.give_back()?;
        Ok(claim)
    }

    /// Whether other programs have lost the use of the radio. An added monitor does not cause that.
    pub fn is_taken(&self) -> bool {
        self.changes
            .iter()
            .any(|change| change.displaces_user() || matches!(change, Change::MadeMonitor { .. }))
    }

    /// Has NetworkManager leave this interface alone.
    pub fn unmanage(
        &mut self,
        Interface { index, name, .. }: &Interface,
    ) -> Result<(), RadioError> {
        let change = Change::Unmanaged { interface: *index };
        if self.changes.contains(&change) {
            return Ok(());
        }
        info!("asking NetworkManager to release {name}");
        self.record(change);
        managers::set_managed(name, false).map_err(|error| {
            // After any other error the request may yet take effect.
            if error == managers::Error::Denied {
                self.changes.pop();
                self.write_record();
            }
            RadioError::NotReleased { name: name.clone(), error }
        })
    }

    pub fn lower(&mut self, Interface { index, name, .. }: &Interface) -> Result<(), RadioError> {
        info!("setting {name} down for as long as the scan runs");
        self.record(Change::Lowered { interface: *index });
        self.kernel.set_up(*index, false).context("set down", name)
    }

    pub fn stop_p2p_device(&mut self, wdev: u64) -> Result<(), Error> {
        self.record(Change::StoppedP2pDevice { wdev });
        self.kernel.set_p2p_running(wdev, false)
    }

    /// Adds a monitor and brings it up. A failure leaves none behind.
    pub fn add_monitor(&mut self) -> Result<u32, Error> {
        let index = self.kernel.add_monitor(&self.phy, &self.phy.monitor_name())?;
        self.added_monitor = Some(index);
        self.kernel.set_up(index, true).inspect_err(|_| self.remove_monitor())?;
        Ok(index)
    }

    pub fn raise(&mut self, Interface { index, name, .. }: &Interface) -> Result<(), RadioError> {
        self.record(Change::Raised { interface: *index });
        self.kernel.set_up(*index, true).context("bring up", name)
    }

    /// Undoes `raise` now. If someone brings the interface up later, it then stays up.
    pub fn undo_raise(
        &mut self,
        Interface { index, name, .. }: &Interface,
    ) -> Result<(), RadioError> {
        self.kernel.set_up(*index, false).context("set down", name)?;
        self.changes.retain(|&change| change != Change::Raised { interface: *index });
        self.write_record();
        Ok(())
    }

    pub fn make_monitor(&mut self, interface: &Interface) -> Result<(), RadioError> {
        let Interface { index, name, role, .. } = interface;
        self.record(Change::MadeMonitor { interface: *index, from: role.number() });
        self.kernel.set_role(*index, Role::Monitor).context("make a monitor of", name)
    }

    /// Arranges for someone else's monitor to end up on this channel again.
    pub fn keep_tuning(&mut self, interface: u32, from: Tuning) {
        self.record(Change::Tuned { interface, from });
    }

    /// Undoes what was done to get a monitor, but keeps the radio from its users.
    pub fn close_monitor(&mut self) -> Result<(), RadioError> {
        self.undo_while(|change| !change.displaces_user())
    }

    /// Undoes every change. What cannot be undone yet stays in the record.
    pub fn give_back(&mut self) -> Result<(), RadioError> {
        self.undo_while(|_| true)
    }

    /// The latest change is undone first.
    fn undo_while(&mut self, is_wanted: impl Fn(&Change) -> bool) -> Result<(), RadioError> {
        self.remove_monitor();
        while let Some(&change) = self.changes.last().filter(|change| is_wanted(change)) {
            match self.undo(change) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error)
                    if error == Error::Unanswered || error.errno() == Some(Errno::RFKILL) =>
                {
                    return Err(error).context("restore", &self.phy.label());
                }
                Err(error) if self.phy.is_present() => {
                    warn!("cannot restore {} to how it was found: {error}", self.phy.label());
                }
                Err(_) => {}
            }
            self.changes.pop();
            self.write_record();
        }
        Ok(())
    }

    fn remove_monitor(&mut self) {
        if let Some(index) = self.added_monitor.take() {
            // Closing the socket removes it too, only a little later.
            let _ = self.kernel.remove(index);
        }
    }

    /// Leaves alone an interface that someone has put to another use in the meantime. False if it
    /// has to be tried again later.
    fn undo(&self, change: Change) -> Result<bool, Error> {
        let device = self.kernel.device_with(&self.phy, Default::default())?;
        if let Change::StoppedP2pDevice { wdev } = change
            && device.p2p_devices.iter().any(|p2p| p2p.wdev == wdev)
        {
            return self.kernel.set_p2p_running(wdev, true).map(|()| true);
        }
        let Some(now) = change.interface().and_then(|index| device.interface(index)) else {
            return Ok(true);
        };
        let is_monitor = now.role == Role::Monitor;
        let we_changed_type = |change: &Change| matches!(*change, Change::MadeMonitor { interface, .. } if interface == now.index);
        let was_reclaimed = !is_monitor && self.changes.iter().any(we_changed_type);
        let is_tunable = now.up && device.users().next().is_none();
        // rfkill keeps it down. NetworkManager gets it back now, and brings it up when it can.
        let is_left_to_manager = self.phy.block().is_some()
            && self.changes.contains(&Change::Unmanaged { interface: now.index });
        match change {
            Change::Unmanaged { .. } => return Ok(manage_again(&now.name)),
            Change::Raised { .. } if !now.connected && !was_reclaimed => {
                self.kernel.set_up(now.index, false)?;
            }
            Change::Lowered { .. } if !is_left_to_manager => self.kernel.set_up(now.index, true)?,
            Change::MadeMonitor { from, .. } if is_monitor => {
                self.kernel.set_role(now.index, Role::from_number(from))?;
            }
            Change::Tuned { from, .. } if is_tunable => self.kernel.tune(now.index, from)?,
            _ => {}
        }
        Ok(true)
    }

    fn record(&mut self, change: Change) {
        if !self.changes.contains(&change) {
            self.changes.push(change);
            self.write_record();
        }
    }

    /// A full disk does not stop the scan: only a crash would then leave the radio changed.
    fn write_record(&mut self) {
        if let Some(record) = &self.record
            && let Err(error) = record.write(&self.changes)
        {
            warn!("cannot write {}, so a crash cannot be undone: {error}", record.path().display());
            self.record = None;
        }
    }
}

impl Drop for ClaimedRadio {
    fn drop(&mut self) {
        if let Err(error) = self.give_back() {
            warn!("{error}");
        }
    }
}

/// NetworkManager remembers across its restarts what is unmanaged, so a failure is not final.
fn manage_again(name: &str) -> bool {
    let outcome = managers::set_managed(name, true);
    if let Err(error) = &outcome {
        warn!(
            "cannot give {name} back to NetworkManager ({error}); run \
             `sudo nmcli device set {name} managed yes`"
        );
    }
    outcome.is_ok()
}
