//! Sleeps until a deadline or until the kernel reports on a radio.
//!
//! An event is only a reason to look: what the radio is like is always asked afresh, so lost events
//! do no harm.

use linux_raw_sys::netlink::rtnetlink_groups::RTNLGRP_LINK;
use neli::consts::socket::NlFamily;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::OwnedFd;
use rustix::io::{Errno, retry_on_intr};
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, timerfd_create, timerfd_settime,
};

use super::clock::timespec;
use super::device::Device;
use super::injector;
use super::kernel::Kernel;
use super::netlink::{Error, Generic, LinkState, Message, Socket};
use super::numbers::{Attr, Cmd};
use model::{Micros, Moment};

/// So that a storm of events cannot keep the caller from its deadline.
const MAX_DATAGRAMS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    /// The radio, its interfaces or its channels may have changed.
    Changed,
    ScanStarted,
    ScanEnded {
        complete: bool,
    },
    /// Events were lost, and any of the above may have been among them.
    Overrun,
}

pub(super) struct EventListener {
    /// Unlike `poll`'s timeout, a timerfd is absolute and is given no slack.
    timer: OwnedFd,
    wireless: Socket,
    links: Socket,
}

impl EventListener {
    pub fn open(kernel: &Kernel) -> Result<Self, Error> {
        Ok(Self {
            timer: timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC)?,
            wireless: kernel.subscribe(&["config", "regulatory", "scan"])?,
            links: Socket::open(NlFamily::Route, &[RTNLGRP_LINK as u32])?,
        })
    }

    /// Returns at the deadline or at any event, with those that concern the device.
    pub fn wait(&mut self, deadline: Moment, device: &Device) -> Result<Vec<Event>, Error> {
        // A time of zero would disarm the timer.
        let it_value = timespec(Micros(deadline.0.max(1)));
        let once = Itimerspec { it_interval: timespec(Micros::ZERO), it_value };
        timerfd_settime(&self.timer, TimerfdTimerFlags::ABSTIME, &once)?;
        let mut sources = [
            PollFd::new(&self.wireless, PollFlags::IN),
            PollFd::new(&self.links, PollFlags::IN),
            PollFd::new(&self.timer, PollFlags::IN),
        ];
        retry_on_intr(|| poll(&mut sources, None))?;
        let [wireless, links, _] = sources.map(|source| !source.revents().is_empty());

        let mut events = Vec::new();
        if wireless {
            read_events(&mut self.wireless, &mut events, |message| {
                wireless_event(message, device)
            })?;
        }
        if links {
            read_events(&mut self.links, &mut events, |message| link_event(message, device))?;
        }
        Ok(events)
    }
}

fn read_events(
    socket: &mut Socket,
    events: &mut Vec<Event>,
    read: impl Fn(&Message) -> Option<Event>,
) -> Result<(), Error> {
    for _ in 0..MAX_DATAGRAMS {
        match socket.events() {
            Ok(Some(messages)) => events.extend(messages.iter().filter_map(&read)),
            Ok(None) => break,
            Err(error) if matches!(error.errno(), Some(Errno::NOBUFS | Errno::MSGSIZE)) => {
                events.push(Event::Overrun);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn wireless_event(message: &Message, device: &Device) -> Option<Event> {
    let Generic { command, attributes } = Generic::parse(message).ok()?;
    let is_ours = attributes.u32(Attr::AttrWiphy) == Some(device.phy.index);
    match injector::event(Cmd::from(command)) {
        // The event names one radio, but the new rules apply to all.
        Cmd::CmdRegChange => Some(Event::Changed),
        _ if !is_ours => None,
        // It only lifts a ban on transmitting.
        Cmd::CmdRegBeaconHint => None,
        Cmd::CmdTriggerScan => Some(Event::ScanStarted),
        Cmd::CmdNewScanResults => Some(Event::ScanEnded { complete: true }),
        Cmd::CmdScanAborted => Some(Event::ScanEnded { complete: false }),
        _ => Some(Event::Changed),
    }
}

fn link_event(message: &Message, device: &Device) -> Option<Event> {
    let link = LinkState::parse(message).ok()?;
    (device.interface(link.index)?.up != link.up).then_some(Event::Changed)
}
