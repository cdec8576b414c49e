//! Gets a radio away from its other users, and a monitor interface up on it.

use std::thread;
use std::time::Duration;

use model::ScanMethod;
use model::Way;
use rustix::io::Errno;
use tracing::warn;

use super::super::device::{Device, Interface, Role, Tuning};
use super::super::error::{Context, RadioError};
use super::super::managers::Manager;
use super::super::obstacle::Obstacle;
use super::super::quirks::MonitorSetup;
use super::super::selection::Access;
use super::super::session::Session;

/// After NetworkManager has let go, wpa_supplicant takes a moment to, and then removes its P2P
/// device. That is waited for in steps of this length.
const RELEASE_STEP: Duration = Duration::from_millis(100);
const MAX_RELEASE_STEPS: usize = 15;

/// NetworkManager must be told, or it brings the interface up again. iwd and wpa_supplicant leave
/// an interface that is down alone, and resume when it comes up.
pub(crate) fn displace_users(
    session: &mut Session,
    access: Access,
    manager: Manager,
) -> Result<(), RadioError> {
    check_unchanged(session, access)?;
    if manager == Manager::NetworkManager && access != Access::Free {
        match ask_network_manager(session) {
            Err(error) if access == Access::TakeOver => warn!("{error}"),
            outcome => outcome?,
        }
        check_unchanged(session, access)?;
    }
    for user in session.device.users() {
        session.claim.lower(user)?;
    }
    // No connection runs through a P2P device, so it is stopped under any access. If that fails,
    // the scan goes on, and `status` names the device.
    for wdev in session.device.running_p2p_devices() {
        let _ = session.claim.stop_p2p_device(wdev);
    }
    session.refresh()
}

/// The radio may have come into use since it was chosen.
fn check_unchanged(session: &Session, access: Access) -> Result<(), RadioError> {
    let protected = match access {
        Access::Free => session.device.users().next(),
        Access::Spare | Access::Configured => session.device.active_user(),
        Access::TakeOver => None,
    };
    protected
        .map_or(Ok(()), |user| Err(RadioError::InUse { name: user.name.clone(), role: user.role }))
}

fn ask_network_manager(session: &mut Session) -> Result<(), RadioError> {
    for interface in
        session.device.interfaces.iter().filter(|interface| interface.role != Role::Monitor)
    {
        session.claim.unmanage(interface)?;
    }
    for _ in 0..MAX_RELEASE_STEPS {
        thread::sleep(RELEASE_STEP);
        session.refresh()?;
        if session.device.running_p2p_devices().next().is_none() {
            break;
        }
    }
    Ok(())
}

/// The ways to a monitor that this radio allows, the best first.
pub(crate) fn monitor_ways(device: &Device, access: Access, named: Option<&str>) -> Vec<Way> {
    let ways = [
        (Way::ExistingMonitor, device.existing_monitor(named).is_some()),
        (Way::AddedMonitor, device.phy.quirks().monitor != MonitorSetup::ChangeType),
        (Way::ChangedType, access != Access::Free && device.stations().next().is_some()),
    ];
    ways.into_iter().filter_map(|(way, is_allowed)| is_allowed.then_some(way)).collect()
}

/// Brings a monitor interface up, and shows that it can be tuned. Gives its name and the way that
/// worked. The ways that rank before `first` are skipped.
pub(super) fn open_monitor(
    session: &mut Session,
    access: Access,
    named: Option<&str>,
    first: Option<Way>,
) -> Result<(String, Way), RadioError> {
    let needs_station = session.device.phy.quirks().monitor == MonitorSetup::RaiseStation
        && first != Some(Way::ChangedType);
    let station = session.device.stations().next().filter(|_| needs_station).cloned();
    if let Some(station) = &station {
        session.claim.raise(station)?;
    }
    let (index, way) = find_or_make_monitor(session, access, named, first)?;
    let Interface { name, tuning, .. } = session.use_interface(index)?;
    if let Some(tuning) = tuning.filter(|_| way == Way::ExistingMonitor) {
        session.claim.keep_tuning(index, tuning);
    }

    // Staying on the same channel costs no switch.
    let lowest = session.device.abilities.usable(ScanMethod::Monitor).first().copied();
    let Some(trial) = tuning.or(lowest.map(Tuning::plain)) else { return Ok((name, way)) };
    let mut outcome = session.kernel().tune(index, trial);
    if let Some(station) = station
        && outcome.as_ref().is_err_and(|error| error.errno() == Some(Errno::BUSY))
    {
        // This kernel tunes no monitor beside a station. The firmware has been started, at least.
        session.claim.undo_raise(&station)?;
        session.refresh()?;
        outcome = session.kernel().tune(index, trial);
    }
    match outcome {
        Err(error) if error.errno() != Some(Errno::INVAL) => Err(session.cannot_tune(error)),
        _ => Ok((name, way)),
    }
}

/// Gives the interface's index, and the way that led to it.
fn find_or_make_monitor(
    session: &mut Session,
    access: Access,
    named: Option<&str>,
    first: Option<Way>,
) -> Result<(u32, Way), RadioError> {
    let Session { claim, device, name, .. } = session;
    let may_borrow = matches!(first, None | Some(Way::ExistingMonitor));
    if let Some(monitor) = device.existing_monitor(named).filter(|_| may_borrow) {
        if !monitor.up {
            claim.raise(monitor)?;
        }
        return Ok((monitor.index, Way::ExistingMonitor));
    }
    // The kernel may not yet have removed that of a process that has just died.
    let own_name = device.phy.monitor_name();
    let is_leftover =
        |interface: &mut Interface| interface.role == Role::Monitor && interface.name == own_name;
    for leftover in device.interfaces.extract_if(.., is_leftover) {
        let _ = claim.kernel.remove(leftover.index);
    }
    let must_change_type = first == Some(Way::ChangedType);
    let convertible =
        if must_change_type { device.stations().next() } else { device.convertible(named) };
    if !must_change_type && device.phy.quirks().monitor != MonitorSetup::ChangeType {
        match claim.add_monitor() {
            Ok(index) => return Ok((index, Way::AddedMonitor)),
            Err(error)
                if matches!(error.errno(), None | Some(Errno::RFKILL)) || convertible.is_none() =>
            {
                return Err(error).context("add a monitor interface to", name);
            }
            Err(_) => {}
        }
    }
    let interface = convertible.ok_or_else(|| RadioError::Removed(name.clone()))?;
    if interface.role != Role::Monitor {
        if access == Access::Free {
            return Err(RadioError::NoMonitor(Obstacle::NeedsTypeChange { name: name.clone() }));
        }
        claim.make_monitor(interface)?;
    }
    claim.raise(interface)?;
    let way = if interface.role == Role::Monitor { Way::ExistingMonitor } else { Way::ChangedType };
    Ok((interface.index, way))
}
