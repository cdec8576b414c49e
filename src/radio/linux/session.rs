//! What both methods share: a held radio, and the check that it is still as it was attached.

use std::thread;
use std::time::Duration;

use super::clock::{SleepWatch, now};
use super::device::{Device, Interface};
use super::faults::{OrFault, changed, check_powered, failed, unavailable};
use super::hold::Hold;
use super::kernel::Kernel;
use super::netlink::{Courier, Error};
use super::phy::Phy;
use super::watch::{News, Watch};
use super::{Options, choice};
use crate::radio::{Fault, FaultKind};
use crate::units::Moment;

/// An unplugged radio loses its interfaces first, and is itself still listed for a moment.
const TIME_TO_VANISH: Duration = Duration::from_millis(500);

pub(super) struct Session {
    pub hold: Hold,
    /// The radio as last seen.
    pub device: Device,
    pub name: String,
    /// The index of the interface that does the listening, once there is one.
    pub interface: u32,
    /// Whether a radio that is plugged in later should be considered instead.
    wants_better: bool,
    watch: Watch,
    sleep: SleepWatch,
}

impl Session {
    pub fn open(phy: &Phy, courier: &Courier, options: &Options) -> Result<Self, Fault> {
        if phy.block().is_some() {
            check_powered(phy, &phy.label())?;
        }
        let hold = Hold::take(phy, courier, options.state_dir.as_deref())?;
        // Subscribing before looking leaves no gap in which a change could be missed.
        let watch = Watch::open(&hold.kernel).or_fault("subscribe to the kernel's events")?;
        let device = hold.kernel.device(phy).or_fault(format_args!("look at {}", phy.name))?;
        Ok(Self {
            name: device.name(options.interface.as_deref()).to_owned(),
            interface: 0,
            wants_better: options.interface.is_none()
                && choice::monitor_obstacle(&device, options).is_some(),
            hold,
            device,
            watch,
            sleep: SleepWatch::start(),
        })
    }

    pub fn kernel(&self) -> &Kernel {
        &self.hold.kernel
    }

    /// Takes the interfaces as they are now for how they should be.
    pub fn refresh(&mut self) -> Result<(), Fault> {
        let interfaces = self.kernel().interfaces(&self.device.phy);
        self.device.interfaces = interfaces.or_fault(format_args!("look at {}", self.name))?;
        Ok(())
    }

    /// Settles on the interface to listen with, once it has been prepared.
    pub fn settle_on(&mut self, index: u32) -> Result<Interface, Fault> {
        self.interface = index;
        self.refresh()?;
        let interface = self.device.interface(index).filter(|interface| interface.up).cloned();
        interface.ok_or_else(|| unavailable(format!("{} went down at once", self.name)))
    }

    /// Waits for the deadline or for news, and fails if the attachment no longer holds.
    pub fn wait(&mut self, deadline: Moment) -> Result<Vec<News>, Fault> {
        let news = self.watch.wait(deadline, &self.device).or_fault("read the kernel's events")?;
        if let Some(slept) = self.sleep.slept() {
            let message = format!("the machine slept for {slept}");
            return Err(Fault { kind: FaultKind::Slept, message });
        }
        if news.contains(&News::Stirred) || news.contains(&News::Overrun) {
            self.review()?;
        }
        if self.wants_better && news.contains(&News::AnotherRadio) {
            return Err(changed("another radio has appeared"));
        }
        Ok(news)
    }

    pub fn idle(&mut self, deadline: Moment) -> Result<(), Fault> {
        while now() < deadline {
            self.wait(deadline)?;
        }
        Ok(())
    }

    /// Looks at the radio afresh, and fails if it differs in a way that matters.
    pub fn review(&mut self) -> Result<(), Fault> {
        let present = self.kernel().device(&self.device.phy);
        check_powered(&self.device.phy, &self.name)?;
        let outcome = present.or_fault(format_args!("look at {}", self.name)).and_then(|present| {
            compare(&self.device, &present, self.interface).map(|()| self.device = present)
        });
        if outcome.as_ref().is_err_and(|fault| fault.kind == FaultKind::Unavailable) {
            thread::sleep(TIME_TO_VANISH);
            check_powered(&self.device.phy, &self.name)?;
        }
        outcome
    }

    /// Fails with the cause of a failed request, unless the kernel merely refused it.
    pub fn explain(&mut self, attempt: &str, error: &Error) -> Result<(), Fault> {
        match error.errno() {
            Some(_) => self.review(),
            None if *error == Error::Interrupted => Ok(()),
            None => Err(failed(attempt, error)),
        }
    }
}

fn compare(before: &Device, after: &Device, ours: u32) -> Result<(), Fault> {
    if let Some(Interface { name, role, .. }) = before.interface(ours) {
        match after.interface(ours) {
            None => return Err(unavailable(format!("{name} was removed"))),
            Some(it) if !it.up => return Err(unavailable(format!("{name} was set down"))),
            Some(it) if it.role != *role => {
                return Err(changed(format!("{name} was made {}", it.role)));
            }
            Some(_) => {}
        }
    }
    let is_among =
        |user: &Interface, device: &Device| device.users().any(|it| it.index == user.index);
    if let Some(user) = after.users().find(|user| !is_among(user, before)) {
        return Err(changed(format!("{} has come into use as {}", user.name, user.role)));
    }
    if before.abilities != after.abilities {
        return Err(changed("the regulatory domain has changed the radio's channels"));
    }
    Ok(())
}
