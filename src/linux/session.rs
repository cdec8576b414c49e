//! What both methods share: a claimed radio, and the check that it is still as it was attached.

use std::thread;
use std::time::Duration;

use super::claim::ClaimedRadio;
use super::clock::{SleepDetector, now};
use super::device::{Device, Interface, Role};
use super::error::{Context, LikelyObstacle, RadioError, Refusal};
use super::events::{Event, EventListener};
use super::kernel::Kernel;
use super::netlink::Error;
use model::{Moment, ScanMethod};
use radio::FaultKind;
use rustix::io::Errno;

/// An unplugged radio loses its interfaces first, and is itself still listed for a moment.
const UNPLUG_DELAY: Duration = Duration::from_millis(500);

pub(super) struct Session {
    pub claim: ClaimedRadio,
    /// The radio as last seen.
    pub device: Device,
    pub name: String,
    /// The index of the interface that does the listening, once there is one.
    pub interface: u32,
    /// When a scan last ended on this radio, whoever asked for it.
    pub last_scan_end: Option<Moment>,
    events: EventListener,
    sleep: SleepDetector,
}

impl Session {
    pub fn open(claim: ClaimedRadio, named: Option<&str>) -> Result<Self, RadioError> {
        // Subscribing before looking leaves no gap in which a change could be missed.
        let events = EventListener::open(&claim.kernel).context("subscribe to", "nl80211")?;
        let device = claim.kernel.device(&claim.phy).context("look at", &claim.phy.name)?;
        Ok(Self {
            name: device.name(named).to_owned(),
            interface: 0,
            last_scan_end: None,
            claim,
            device,
            events,
            sleep: SleepDetector::start(),
        })
    }

    pub fn kernel(&self) -> &Kernel {
        &self.claim.kernel
    }

    /// Reads what is running on the radio now. Later changes are compared with this.
    pub fn refresh(&mut self) -> Result<(), RadioError> {
        let device = self.kernel().device_with(&self.device.phy, self.device.abilities.clone());
        self.device = device.context("look at", &self.name)?;
        Ok(())
    }

    /// Sets the interface to listen with, once it has been prepared.
    pub fn use_interface(&mut self, index: u32) -> Result<Interface, RadioError> {
        self.interface = index;
        self.refresh()?;
        let interface = self.device.interface(index).filter(|interface| interface.up).cloned();
        interface.ok_or_else(|| RadioError::SetDown(self.name.clone()))
    }

    /// Waits for the deadline or for events, and fails if the attachment no longer holds.
    pub fn wait(&mut self, deadline: Moment) -> Result<Vec<Event>, RadioError> {
        let events =
            self.events.wait(deadline, &self.device).context("read", "the kernel's events")?;
        if let Some(slept) = self.sleep.slept() {
            return Err(RadioError::Slept(slept));
        }
        if events.iter().any(|event| matches!(event, Event::ScanEnded { .. })) {
            self.last_scan_end = Some(now());
        }
        if events.contains(&Event::Changed) || events.contains(&Event::Overrun) {
            self.verify()?;
        }
        Ok(events)
    }

    pub fn idle(&mut self, deadline: Moment) -> Result<(), RadioError> {
        while now() < deadline {
            self.wait(deadline)?;
        }
        Ok(())
    }

    /// Looks at the radio afresh, and fails if it differs in a way that matters.
    pub fn verify(&mut self) -> Result<(), RadioError> {
        let present = self.kernel().device(&self.device.phy);
        RadioError::check_powered(&self.device.phy, &self.name)?;
        let outcome = present.context("look at", &self.name).and_then(|present| {
            compare(&self.device, &present, self.interface).map(|()| self.device = present)
        });
        if outcome.as_ref().is_err_and(|error| error.kind() == FaultKind::Unavailable) {
            thread::sleep(UNPLUG_DELAY);
            RadioError::check_powered(&self.device.phy, &self.name)?;
        }
        outcome
    }

    /// The cause of a failed request: a change to the radio, no answer, or a mere refusal.
    pub fn explain(&mut self, action: &'static str, error: Error) -> RadioError {
        if error.errno().is_none() {
            return RadioError::request(action, &self.name, error);
        }
        self.verify().err().unwrap_or(RadioError::Refused(Refusal::Kernel(error)))
    }

    /// Why a monitor cannot be tuned at all.
    pub fn cannot_tune(&self, error: Error) -> RadioError {
        match (error.errno(), self.device.users().next()) {
            (Some(Errno::BUSY), Some(user)) => {
                RadioError::InUse { name: user.name.clone(), role: user.role }
            }
            (Some(Errno::BUSY), None) => RadioError::Busy(self.name.clone()),
            _ => RadioError::request("tune", &self.name, error),
        }
    }

    pub fn likely_obstacle(&self, method: ScanMethod) -> Option<LikelyObstacle> {
        let Device { phy, .. } = &self.device;
        match method {
            ScanMethod::Monitor if self.device.running_p2p_devices().next().is_some() => {
                Some(LikelyObstacle::P2pDevice)
            }
            ScanMethod::Monitor => Some(LikelyObstacle::Driver {
                driver: phy.driver.clone()?,
                weakness: phy.quirks().weakness?,
            }),
            _ => None,
        }
    }
}

fn compare(before: &Device, after: &Device, ours: u32) -> Result<(), RadioError> {
    if let Some(Interface { name, role, .. }) = before.interface(ours).cloned() {
        match after.interface(ours) {
            None => return Err(RadioError::Removed(name)),
            Some(interface) if interface.role != role => {
                return Err(RadioError::TypeChanged { name, role: interface.role });
            }
            Some(interface) if !interface.up => return Err(RadioError::SetDown(name)),
            Some(_) => {}
        }
        let is_new = |wdev| before.running_p2p_devices().all(|old| old != wdev);
        if role == Role::Monitor && after.running_p2p_devices().any(is_new) {
            return Err(RadioError::InUse { name: after.phy.name.clone(), role: Role::P2pDevice });
        }
    }
    // A station that has connected is a new user too, though it was up before.
    let is_new = |user: &&Interface| {
        !before.users().any(|old| old.index == user.index && old.connected >= user.connected)
    };
    if let Some(user) = after.users().find(is_new) {
        return Err(RadioError::InUse { name: user.name.clone(), role: user.role });
    }
    if before.abilities != after.abilities {
        return Err(RadioError::ChannelsChanged);
    }
    Ok(())
}
