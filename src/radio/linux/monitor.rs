//! Monitor mode: the radio is tuned from here, and every beacon on the channel is heard.

use rustix::io::Errno;
use tracing::warn;

use super::clock::now;
use super::device::{Interface, Role, Tuning};
use super::faults::{OrFault, failed, unavailable};
use super::netlink::Error;
use super::session::Session;
use super::tap::Tap;
use super::{Options, choice};
use crate::radio::{Fault, Method, Sink, TuneError};
use crate::units::{Frequency, Micros, Moment};

const DRAIN_EVERY: Micros = Micros::from_millis(20);
/// The last drain of a dwell starts this long before its end, and stops at half of it.
const LAST_DRAIN: Micros = Micros(600);
/// The kernel sends no event when another program tunes the radio, so it has to be asked.
const VERIFY_EVERY: Micros = Micros::from_millis(500);
/// Asking may reach the driver, so it is not done just before a switch.
const VERIFY_ROOM: Micros = Micros::from_millis(5);

pub(super) struct Monitor {
    tap: Tap,
    tuned: Option<Frequency>,
    /// When to check the channel next; never, if the driver's word on it is worthless.
    verify_at: Option<Moment>,
}

impl Monitor {
    pub fn start(session: &mut Session, options: &Options) -> Result<Self, Fault> {
        // There are users only if the config asks for a take-over.
        for user in session.device.users() {
            session.hold.lower(user)?;
        }
        let (index, is_borrowed) = provide(session, options.interface.as_deref())?;
        let Interface { name, tuning, .. } = session.settle_on(index)?;
        if let Some(tuning) = tuning.filter(|_| is_borrowed) {
            session.hold.keep_tuning(index, tuning);
        }
        let tap = Tap::open(&name, session.device.phy.index)?;

        // Only a try shows whether it can be tuned. Staying on the same channel costs no switch.
        let first = session.device.abilities.usable(Method::Monitor).first().copied();
        if let Some(trial) = tuning.or(first.map(Tuning::plain))
            && let Err(error) = session.kernel().tune(index, trial)
            && error.errno() != Some(Errno::INVAL)
        {
            return Err(cannot_tune(session, &error));
        }
        Ok(Self { tap, tuned: None, verify_at: Some(now() + VERIFY_EVERY) })
    }

    pub fn tune(&mut self, session: &mut Session, freq: Frequency) -> Result<(), TuneError> {
        let outcome = session.kernel().tune(session.interface, Tuning::plain(freq));
        self.tuned = outcome.is_ok().then_some(freq);
        let Err(error) = outcome else { return Ok(()) };
        session.explain(&format!("tune {}", session.name), &error).map_err(TuneError::Fault)?;
        Err(match error.errno() {
            Some(Errno::BUSY | Errno::PERM | Errno::NODEV | Errno::NETDOWN) => {
                TuneError::Fault(cannot_tune(session, &error))
            }
            _ => TuneError::Refused(error.to_string()),
        })
    }

    pub fn listen(
        &mut self,
        session: &mut Session,
        deadline: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        let (last_drain, quiet) = (deadline - LAST_DRAIN, deadline - LAST_DRAIN / 2);
        // A caller that always comes late must still get its frames.
        if now() < quiet || now() - self.tap.emptied() > DRAIN_EVERY * 2 {
            self.drain(session, quiet, sink)?;
        }
        while now() < deadline {
            let time = now();
            session.wait(if time < last_drain {
                last_drain.min(time + DRAIN_EVERY)
            } else {
                deadline
            })?;
            let time = now();
            if time < quiet {
                self.drain(session, quiet, sink)?;
            }
            if self.verify_at.is_some_and(|due| due <= time) && time + VERIFY_ROOM < deadline {
                self.verify_channel(session)?;
            }
        }
        Ok(())
    }

    pub fn take_dropped(&mut self) -> u64 {
        self.tap.take_dropped()
    }

    fn drain(&mut self, session: &mut Session, stop: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        self.tap.drain(stop, sink).map_err(|fault| session.review().err().unwrap_or(fault))
    }

    fn verify_channel(&mut self, session: &mut Session) -> Result<(), Fault> {
        self.verify_at = Some(now() + VERIFY_EVERY);
        let Some(tuned) = self.tuned else { return Ok(()) };
        let strayed = |session: &Session| {
            let reported = session.kernel().frequency(session.interface);
            let reported = reported.or_fault(format_args!("look at {}", session.name))?;
            Ok::<_, Fault>(reported.filter(|&freq| freq != tuned))
        };
        if strayed(session).is_ok_and(|freq| freq.is_none()) {
            return Ok(());
        }
        session.review()?;
        // Tuning again tells a rival from a driver that misreports its channel.
        let retuned = session.kernel().tune(session.interface, Tuning::plain(tuned));
        retuned.map_err(|error| cannot_tune(session, &error))?;
        let name = &session.name;
        let Some(reported) = strayed(session)? else {
            return Err(unavailable(format!(
                "another program is tuning {name}: stop it (`beaconwatch doctor` may name it)"
            )));
        };
        warn!(
            "the driver of {name} accepted {tuned} but reports {reported}; it may not be hopping"
        );
        self.verify_at = None;
        Ok(())
    }
}

/// Finds or makes a monitor interface and brings it up. Says too whether it is someone else's.
fn provide(session: &mut Session, named: Option<&str>) -> Result<(u32, bool), Fault> {
    let Session { hold, device, name, .. } = session;
    if let Some(monitor) = choice::ready_monitor(device, named) {
        if !monitor.up {
            hold.raise(monitor)?;
        }
        return Ok((monitor.index, true));
    }
    // The kernel may not yet have removed that of a process that has just died.
    let leftover = device
        .interfaces
        .extract_if(.., |it| it.role == Role::Monitor && it.name == device.phy.monitor_name())
        .next();
    if let Some(leftover) = leftover {
        let _ = hold.kernel.remove(leftover.index);
    }
    let error = match hold.add_monitor() {
        Ok(index) => return Ok((index, false)),
        Err(error) => error,
    };
    let is_drivers_limit = !matches!(error.errno(), None | Some(Errno::PERM | Errno::RFKILL));
    let Some(interface) = choice::stand_in(device, named).filter(|_| is_drivers_limit) else {
        return Err(failed(format_args!("add a monitor interface to {name}"), &error));
    };
    if interface.role != Role::Monitor {
        hold.make_monitor(interface)?;
    }
    hold.raise(interface)?;
    Ok((interface.index, interface.role == Role::Monitor))
}

fn cannot_tune(session: &Session, error: &Error) -> Fault {
    let name = &session.name;
    if error.errno() != Some(Errno::BUSY) {
        return failed(format_args!("tune {name}"), error);
    }
    unavailable(match session.device.users().next() {
        Some(user) => format!("{name} is busy: {} has come up as {}", user.name, user.role),
        None => format!(
            "{name} is busy: something that is no monitor runs on it, such as wpa_supplicant's \
             P2P device; `iw dev` shows it"
        ),
    })
}
