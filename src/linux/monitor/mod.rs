//! Monitor mode: the radio is tuned from here, and every beacon on the channel is heard.

mod setup;

pub(super) use setup::{displace_users, monitor_ways};

use std::thread;

use super::injector;
use model::Way;
use rustix::io::Errno;
use tracing::warn;

use super::capture::LiveCapture;
use super::clock::now;
use super::device::Tuning;
use super::error::{Context, RadioError, Refusal};
use super::options::Options;
use super::selection::Access;
use super::session::Session;
use model::{Micros, Moment};
use radio::Sink;

const DRAIN_EVERY: Micros = Micros::from_millis(20);
/// The last drain of a dwell starts this long before its end, and stops at half of it.
const LAST_DRAIN: Micros = Micros(600);
/// The kernel sends no event when another program tunes the radio or starts its P2P device.
const POLL_EVERY: Micros = Micros::from_millis(500);
/// Polling may reach the driver, so it is not done just before a switch.
const MIN_TIME_TO_POLL: Micros = Micros::from_millis(5);

pub(super) struct Monitor {
    pub way: Way,
    capture: LiveCapture,
    settle: Micros,
    tuned: Option<Tuning>,
    next_poll: Moment,
    /// False once the driver has reported another channel than the one that it had just accepted.
    trusts_reported_channel: bool,
}

impl Monitor {
    /// The radio must have no other user. `first` is the way to try first.
    pub fn start(
        session: &mut Session,
        access: Access,
        options: &Options,
        first: Option<Way>,
    ) -> Result<Self, RadioError> {
        let (name, way) =
            setup::open_monitor(session, access, options.interface.as_deref(), first)?;
        let phy = &session.device.phy;
        let capture = LiveCapture::open(&name, phy.index);
        Ok(Self {
            way,
            capture: capture.map_err(|error| RadioError::Capture { name, error })?,
            settle: options.settle.unwrap_or(phy.quirks().settle),
            tuned: None,
            next_poll: now() + POLL_EVERY,
            trusts_reported_channel: true,
        })
    }

    /// Returns once the radio can hear, so the settle time counts as part of the switch.
    pub fn tune(&mut self, session: &mut Session, tuning: Tuning) -> Result<(), RadioError> {
        let outcome = session.kernel().tune(session.interface, tuning);
        self.tuned = outcome.is_ok().then_some(tuning);
        self.capture.forget_timer();
        match outcome.map_err(|error| session.explain("tune", error)) {
            Ok(()) => {
                thread::sleep(self.settle.into());
                Ok(())
            }
            Err(RadioError::Refused(Refusal::Kernel(error)))
                if matches!(error.errno(), Some(Errno::BUSY | Errno::NODEV | Errno::NETDOWN)) =>
            {
                Err(session.cannot_tune(error))
            }
            refusal_or_fault => refusal_or_fault,
        }
    }

    pub fn listen(
        &mut self,
        session: &mut Session,
        deadline: Moment,
        sink: Sink<'_>,
    ) -> Result<(), RadioError> {
        let (last_drain, stop) = (deadline - LAST_DRAIN, deadline - LAST_DRAIN / 2);
        // A caller that always comes late must still get its frames.
        if now() < stop || now() - self.capture.emptied() > DRAIN_EVERY * 2 {
            self.drain(session, stop, sink)?;
        }
        while now() < deadline {
            let time = now();
            let wake =
                if time < last_drain { last_drain.min(time + DRAIN_EVERY) } else { deadline };
            session.wait(wake)?;
            let time = now();
            if time < stop {
                self.drain(session, stop, sink)?;
            }
            if self.next_poll <= time && time + MIN_TIME_TO_POLL < deadline {
                self.next_poll = time + POLL_EVERY;
                check_other_users(session)?;
                self.check_channel(session)?;
            }
        }
        Ok(())
    }

    pub fn take_dropped(&mut self) -> u64 {
        self.capture.take_dropped()
    }

    fn drain(
        &mut self,
        session: &mut Session,
        stop: Moment,
        sink: Sink<'_>,
    ) -> Result<(), RadioError> {
        let way = self.way;
        let sink: Sink<'_> = &mut |packet, at| {
            if !injector::loses(way, &packet) {
                sink(packet, at);
            }
        };
        self.capture.drain(stop, sink).map_err(|error| {
            let name = session.name.clone();
            session.verify().err().unwrap_or(RadioError::Capture { name, error })
        })
    }

    /// Notices another program's tuning. It cannot show that a switch took place, as most drivers
    /// report the channel last requested; the scan judges that from the frames.
    fn check_channel(&mut self, session: &mut Session) -> Result<(), RadioError> {
        let Some(tuning @ Tuning { freq: tuned, .. }) =
            self.tuned.filter(|_| self.trusts_reported_channel)
        else {
            return Ok(());
        };
        let other_channel = |session: &Session| {
            let reported = session.kernel().frequency(session.interface);
            Ok::<_, RadioError>(
                reported.context("look at", &session.name)?.filter(|&freq| freq != tuned),
            )
        };
        if other_channel(session).is_ok_and(|freq| freq.is_none()) {
            return Ok(());
        }
        session.verify()?;
        // Tuning again tells another program from a driver that misreports its channel.
        let retuned = session.kernel().tune(session.interface, tuning);
        retuned.map_err(|error| session.cannot_tune(error))?;
        let name = &session.name;
        let Some(reported) = other_channel(session)? else {
            return Err(RadioError::TunedByOther(name.clone()));
        };
        warn!(
            "the driver of {name} accepted {tuned} but reports {reported}; it may not be hopping"
        );
        self.trusts_reported_channel = false;
        Ok(())
    }
}

/// Fails if a stopped P2P device has started, or a station that had to stay up has connected.
fn check_other_users(session: &mut Session) -> Result<(), RadioError> {
    let mut stopped = session.device.p2p_devices.iter().filter(|p2p| !p2p.is_running);
    let has_started = stopped.any(|p2p| session.kernel().is_p2p_running(p2p.wdev) != Ok(false));
    if has_started || session.device.users().next().is_some() { session.verify() } else { Ok(()) }
}
