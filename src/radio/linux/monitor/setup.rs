//! Gets a radio away from its other users, and a monitor interface up on it.

use std::thread;
use std::time::Duration;

use model::ScanMethod;
use rustix::io::Errno;
use tracing::warn;

use super::super::device::{Interface, Role, Tuning};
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
pub(super) fn displace_users(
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

/// Brings a monitor interface up, shows that it can be tuned, and gives its name.
pub(super) fn open_monitor(
    session: &mut Session,
    access: Access,
    named: Option<&str>,
) -> Result<String, RadioError> {
    let needs_station = session.device.phy.quirks().monitor == MonitorSetup::RaiseStation;
    let station = session.device.stations().next().filter(|_| needs_station).cloned();
    if let Some(station) = &station {
        session.claim.raise(station)?;
    }
    let (index, is_borrowed) = find_or_make_monitor(session, access, named)?;
    let Interface { name, tuning, .. } = session.use_interface(index)?;
    if let Some(tuning) = tuning.filter(|_| is_borrowed) {
        session.claim.keep_tuning(index, tuning);
    }

    // Staying on the same channel costs no switch.
    let first = session.device.abilities.usable(ScanMethod::Monitor).first().copied();
    let Some(trial) = tuning.or(first.map(Tuning::plain)) else { return Ok(name) };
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
        _ => Ok(name),
    }
}

/// Gives the interface's index, and whether it was a monitor already.
fn find_or_make_monitor(
    session: &mut Session,
    access: Access,
    named: Option<&str>,
) -> Result<(u32, bool), RadioError> {
    let Session { claim, device, name, .. } = session;
    if let Some(monitor) = device.existing_monitor(named) {
        if !monitor.up {
            claim.raise(monitor)?;
        }
        return Ok((monitor.index, true));
    }
    // The kernel may not yet have removed that of a process that has just died.
    let own_name = device.phy.monitor_name();
    let is_leftover =
        |interface: &mut Interface| interface.role == Role::Monitor && interface.name == own_name;
    for leftover in device.interfaces.extract_if(.., is_leftover) {
        let _ = claim.kernel.remove(leftover.index);
    }
    let convertible = device.convertible(named);
    if device.phy.quirks().monitor != MonitorSetup::ChangeType {
        match claim.add_monitor() {
            Ok(index) => return Ok((index, false)),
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
    Ok((interface.index, interface.role == Role::Monitor))
}
