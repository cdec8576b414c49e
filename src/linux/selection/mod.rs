//! Decides which radio to scan on, and by which method. No I/O.
//!
//! The rule: no connection is ended, and a manager keeps the radio that it would connect with,
//! unless the config says otherwise. At boot nothing is connected yet, so being unconnected does
//! not make a radio spare.

#[cfg(test)]
mod tests;

use super::device::{Device, Role};
use super::error::RadioError;
use super::managers::{Intent, Management};
use super::obstacle::Obstacle;
use super::options::{MethodChoice, Options};
use super::phy::{Block, Phy};
use super::quirks::MonitorSetup;

/// A radio, with all that bears on whether it may be used.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub device: Device,
    pub management: Management,
    pub block: Option<Block>,
    /// It is the named radio, or none is named.
    pub is_eligible: bool,
    /// The user named it for scanning, to this thread or to another.
    pub is_named: bool,
    pub is_preferred: bool,
    /// Someone took it back from us a moment ago.
    pub is_reclaimed: bool,
    /// It has proved deaf in monitor mode.
    pub is_deaf: bool,
}

/// Why a radio may be put into monitor mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// The machine can do without it, so it is taken from its manager.
    Spare,
    /// It is down, but may be needed. A monitor is added, and goes when the radio comes up.
    Free,
    /// It may be needed, but carries no connection, and the config asks for monitor mode.
    Configured,
    /// It is in use, and the config says `take_over`.
    TakeOver,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Plan {
    Monitor(Access),
    /// Holds what rules out monitor mode. `None` marks the fallback for a monitor that fails.
    KernelScan(Option<Obstacle>),
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    /// The radio as it was found.
    pub radio: Candidate,
    pub plan: Plan,
    /// The radios that the machine is left to connect with.
    left: Vec<Phy>,
}

impl Choice {
    pub fn phy(&self) -> &Phy {
        &self.radio.device.phy
    }

    /// Whether both use the same radio in the same way.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let state =
            |choice: &Self| (choice.radio.management.manager, choice.radio.device.is_connected());
        (self.phy(), &self.plan, state(self)) == (other.phy(), &other.plan, state(other))
    }

    /// False once the radios that made this one spare have all been unplugged.
    pub fn is_still_spare(&self) -> bool {
        self.left.iter().any(Phy::is_present)
    }

    /// The sort key. The best choice has the lowest.
    fn order(&self) -> impl Ord + use<> {
        let Candidate { device, is_preferred, .. } = &self.radio;
        let cost = match self.plan {
            Plan::Monitor(Access::Spare | Access::Free) => 0,
            Plan::Monitor(Access::Configured) => 1,
            Plan::KernelScan(_) if device.active_user().is_none() => 2,
            Plan::Monitor(Access::TakeOver) => 3,
            Plan::KernelScan(_) => 4,
        };
        let may_be_needed = self.plan != Plan::Monitor(Access::Spare);
        let interfaces_up =
            (device.users().count(), device.interfaces.iter().any(|interface| interface.up));
        (cost, may_be_needed, !is_preferred, interfaces_up, !device.phy.is_usb, device.phy.index)
    }
}

/// Every choice, the best first. If there is none, the error is that of the first radio.
pub(super) fn rank(radios: &[Candidate], options: &Options) -> Result<Vec<Choice>, RadioError> {
    let (mut choices, mut first_error) = (Vec::new(), None);
    for radio in radios.iter().filter(|radio| radio.is_eligible) {
        let left = radios_left(radio, radios);
        let choose = |plan| Choice { radio: radio.clone(), plan, left: left.clone() };
        match plans(radio, radios, options) {
            Ok(plans) => choices.extend(plans.into_iter().map(choose)),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    choices.sort_by_cached_key(Choice::order);
    if choices.is_empty() { Err(first_error.unwrap_or(RadioError::NoRadio)) } else { Ok(choices) }
}

fn plans(radio: &Candidate, all: &[Candidate], options: &Options) -> Result<Vec<Plan>, RadioError> {
    if let Some(block) = radio.block {
        let name = radio.device.name(options.interface.as_deref()).to_owned();
        return Err(RadioError::Blocked { name, block });
    }
    let may_fall_back = options.method != MethodChoice::Monitor;
    let has_station = radio.device.scanning_station().is_some();
    match monitor_access(radio, all, options) {
        Ok(access) if may_fall_back && has_station => {
            Ok(vec![Plan::Monitor(access), Plan::KernelScan(None)])
        }
        Ok(access) => Ok(vec![Plan::Monitor(access)]),
        Err(obstacle) if !may_fall_back => Err(RadioError::NoMonitor(obstacle)),
        Err(obstacle) if !has_station => Err(RadioError::NoMethod(obstacle)),
        Err(obstacle) => Ok(vec![Plan::KernelScan(Some(obstacle))]),
    }
}

/// Whether `radio`, which is one of `all`, may be put into monitor mode.
pub(super) fn monitor_access(
    radio: &Candidate,
    all: &[Candidate],
    options: &Options,
) -> Result<Access, Obstacle> {
    let Candidate { device, management, .. } = radio;
    let name = device.name(options.interface.as_deref()).to_owned();
    if options.method == MethodChoice::KernelScan {
        return Err(Obstacle::Configured);
    }
    if !device.abilities.monitor {
        return Err(Obstacle::Unsupported { name });
    }
    if radio.is_deaf {
        return Err(Obstacle::Deaf { name });
    }
    if let Some(user) = device.active_user() {
        let obstacle = Obstacle::InUse { name: user.name.clone(), role: user.role };
        return if options.take_over { Ok(Access::TakeOver) } else { Err(obstacle) };
    }
    let station = device.users().next();
    if let Some(station) = station.filter(|_| radio.is_reclaimed && !options.take_over) {
        return Err(Obstacle::Reclaimed { name: station.name.clone() });
    }
    if !radios_left(radio, all).is_empty() {
        return Ok(Access::Spare);
    }
    if options.take_over || options.method == MethodChoice::Monitor {
        return Ok(Access::Configured);
    }
    let has_monitor = device.interfaces.iter().any(|interface| interface.role == Role::Monitor);
    match station {
        _ if device.phy.quirks().monitor == MonitorSetup::ChangeType && !has_monitor => {
            Err(Obstacle::NeedsTypeChange { name })
        }
        None => Ok(Access::Free),
        Some(station) => Err(Obstacle::MayConnect {
            name: station.name.clone(),
            manager: management.manager,
            is_only_radio: all.len() == 1,
        }),
    }
}

/// The radios that the machine can connect with in place of this one. If there are any, it is spare.
fn radios_left(radio: &Candidate, all: &[Candidate]) -> Vec<Phy> {
    let others = |counts: fn(&Candidate) -> bool| -> Vec<Phy> {
        let others =
            all.iter().filter(|other| other.device.phy != radio.device.phy && counts(other));
        others.map(|other| other.device.phy.clone()).collect()
    };
    let connected = others(|other| other.device.is_connected());
    match radio.management.intent {
        Intent::ThisRadio => Vec::new(),
        _ if !connected.is_empty() => connected,
        Intent::Nothing => others(|_| true),
        // Only one of them may be in range of the network, so it is for the user to say which.
        Intent::AnyRadio if radio.is_named => others(|other| {
            !other.is_named && other.device.users().any(|user| user.role == Role::Station)
        }),
        Intent::AnyRadio => Vec::new(),
    }
}
