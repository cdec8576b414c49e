//! The requests that are made of nl80211 and rtnetlink. Each returns by a deadline.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use neli::consts::genl::{CtrlAttr, CtrlAttrMcastGrp, CtrlCmd};
use neli::consts::nl::GenlId;
use neli::consts::rtnl::Rtm;
use neli::consts::socket::NlFamily;
use rustix::io::Errno;

use super::device::{Abilities, Device, Interface, P2pDevice, Role, Tuning};
use super::injector;
use super::netlink::{
    Attributes, Error, Expect, Generic, LinkState, MAX_DUMP_TRIES, Message, RequestThread, Socket,
};
use super::numbers::{Attr, Cmd, FAMILY, INCLUDE_USE_DATA};
use super::phy::Phy;
use super::quirks::Quirks;
use model::{Frequency, Tu};

/// Bringing an interface up may load firmware.
const LINK_TIMEOUT: Duration = Duration::from_secs(10);

type Shared = Arc<Mutex<Socket>>;

pub(super) struct Kernel {
    requests: RequestThread,
    timeout: Duration,
    generic: Shared,
    route: Shared,
    family: u16,
    groups: Vec<(String, u32)>,
}

impl Kernel {
    /// Looks nl80211's numbers up afresh, since they change when cfg80211 is reloaded.
    pub fn connect(requests: RequestThread) -> Result<Self, Error> {
        let open = |family| Socket::open(family, &[]).map(|socket| Arc::new(Mutex::new(socket)));
        let (generic, route) = (open(NlFamily::Generic)?, open(NlFamily::Route)?);
        let controller = Self {
            requests,
            timeout: Quirks::of(None).request_timeout,
            generic,
            route,
            family: GenlId::Ctrl.into(),
            groups: Vec::new(),
        };
        let name = Attributes::default().with_text(CtrlAttr::FamilyName, FAMILY);
        let answer = controller.ask(CtrlCmd::Getfamily, name)?;
        let group = |group: &Attributes| {
            Some((group.text(CtrlAttrMcastGrp::Name)?, group.u32(CtrlAttrMcastGrp::Id)?))
        };
        Ok(Self {
            family: answer.u16(CtrlAttr::FamilyId).ok_or(Errno::NOENT)?,
            groups: answer.items(CtrlAttr::McastGroups).iter().filter_map(group).collect(),
            ..controller
        })
    }

    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Opens a socket on these of nl80211's multicast groups.
    pub fn subscribe(&self, names: &[&str]) -> Result<Socket, Error> {
        let wanted = self.groups.iter().filter(|(name, _)| names.contains(&name.as_str()));
        Socket::open(NlFamily::Generic, &wanted.map(|&(_, id)| id).collect::<Vec<_>>())
    }

    pub fn device(&self, phy: &Phy) -> Result<Device, Error> {
        self.device_with(phy, self.abilities(phy)?)
    }

    pub fn abilities(&self, phy: &Phy) -> Result<Abilities, Error> {
        // Unless it is split, the description leaves out the 6 GHz band.
        let parts = self.dump(Cmd::CmdGetWiphy, of(phy).with_flag(Attr::AttrSplitWiphyDump))?;
        Ok(Abilities::parse(&parts))
    }

    /// Reads only what is running on the radio.
    pub fn device_with(&self, phy: &Phy, abilities: Abilities) -> Result<Device, Error> {
        let (mut interfaces, mut p2p_devices) = (Vec::new(), Vec::new());
        for entry in self.dump(Cmd::CmdGetInterface, of(phy))? {
            if let Some(interface) = Interface::parse(&entry) {
                match self.is_up(interface.index) {
                    Ok(up) => interfaces.push(Interface { up, ..interface }),
                    Err(error) if error.errno() == Some(Errno::NODEV) => {}
                    Err(error) => return Err(error),
                }
            } else if entry.u32(Attr::AttrIftype) == Some(Role::P2pDevice.number())
                && let Some(wdev) = entry.u64(Attr::AttrWdev)
            {
                p2p_devices.push(P2pDevice { wdev, is_running: self.is_p2p_running(wdev)? });
            }
        }
        interfaces.sort_by_key(|interface| interface.index);
        Ok(Device { phy: phy.clone(), abilities, interfaces, p2p_devices })
    }

    /// nl80211 has no attribute for this, so an incomplete request is sent, which changes nothing.
    /// The kernel answers `ENETDOWN` if the device is stopped, and another error if it runs.
    /// Without the privilege to ask, the device counts as running.
    pub fn is_p2p_running(&self, wdev: u64) -> Result<bool, Error> {
        match self.ask(Cmd::CmdCancelRemainOnChannel, on_wdev(wdev)) {
            Err(Error::Refused { errno, .. }) => {
                Ok(![Errno::NETDOWN, Errno::NODEV].contains(&errno))
            }
            outcome => outcome.map(|_| true),
        }
    }

    pub fn set_p2p_running(&self, wdev: u64, run: bool) -> Result<(), Error> {
        let command = if run { Cmd::CmdStartP2pDevice } else { Cmd::CmdStopP2pDevice };
        self.ask(command, on_wdev(wdev)).map(drop)
    }

    /// The ISO 3166 code of the country whose rules bind this radio, if one is set. The
    /// world domain and those of drivers have digits for a code.
    pub fn country(&self, phy: &Phy) -> Result<Option<[u8; 2]>, Error> {
        let answer = self.ask(Cmd::CmdGetReg, of(phy))?;
        let code = answer.bytes(Attr::AttrRegAlpha2).and_then(<[u8]>::first_chunk).copied();
        Ok(code.filter(|code: &[u8; 2]| code.iter().all(u8::is_ascii_uppercase)))
    }

    /// Adds a monitor that the kernel removes when this connection closes, however it closes.
    /// No monitor flags are given: active mode would transmit, and breaks capture on some drivers.
    pub fn add_monitor(&self, phy: &Phy, name: &str) -> Result<u32, Error> {
        let request = of(phy)
            .with_text(Attr::AttrIfname, name)
            .with_u32(Attr::AttrIftype, Role::Monitor.number())
            .with_flag(Attr::AttrSocketOwner);
        Ok(self.ask(Cmd::CmdNewInterface, request)?.u32(Attr::AttrIfindex).ok_or(Errno::NODEV)?)
    }

    pub fn remove(&self, index: u32) -> Result<(), Error> {
        self.ask(Cmd::CmdDelInterface, on(index)).map(drop)
    }

    pub fn set_role(&self, index: u32, role: Role) -> Result<(), Error> {
        let request = on(index).with_u32(Attr::AttrIftype, role.number());
        self.ask(Cmd::CmdSetInterface, request).map(drop)
    }

    pub fn tune(&self, index: u32, tuning: Tuning) -> Result<(), Error> {
        self.ask(Cmd::CmdSetChannel, tuning.add_to(on(index))).map(drop)
    }

    /// Where the driver says that it is tuned, if it says.
    pub fn frequency(&self, index: u32) -> Result<Option<Frequency>, Error> {
        Ok(self.ask(Cmd::CmdGetInterface, on(index))?.u32(Attr::AttrWiphyFreq).map(Frequency))
    }

    /// Leaving out the list of SSIDs makes the scan passive. The cache is not flushed, since
    /// other programs rely on it, and the priority is not lowered, since traffic would then
    /// abort every scan.
    pub fn start_passive_scan(
        &self,
        index: u32,
        channels: &[Frequency],
        dwell: Option<Tu>,
    ) -> Result<(), Error> {
        let list = (0u16..)
            .zip(channels)
            .fold(Attributes::default(), |list, (n, freq)| list.with_u32(n, freq.0));
        let mut request = on(index).with_nested(Attr::AttrScanFrequencies, &list);
        if let Some(Tu(dwell)) = dwell {
            // rtw88 ignores a duration that is not mandatory.
            request = request
                .with(Attr::AttrMeasurementDuration, dwell.to_ne_bytes())
                .with_flag(Attr::AttrMeasurementDurationMandatory);
        }
        self.ask(Cmd::CmdTriggerScan, request).map(drop)
    }

    /// Says whether a scan was running.
    pub fn abort_scan(&self, index: u32) -> Result<bool, Error> {
        match self.ask(Cmd::CmdAbortScan, on(index)) {
            Err(error) if error.errno() == Some(Errno::NOENT) => Ok(false),
            outcome => outcome.map(|_| true),
        }
    }

    /// Every network in the kernel's cache, whoever's scan put it there. In a busy place the cache
    /// changes during most dumps, so waiting for one that is consistent would give nothing.
    pub fn scan_results(&self, index: u32) -> Result<Vec<Attributes>, Error> {
        let request = on(index).with_flag(INCLUDE_USE_DATA);
        let entries = self.request(Cmd::CmdGetScan.into(), request, Expect::LiveDump)?;
        Ok(entries.iter().filter_map(|entry| entry.nested(Attr::AttrBss)).collect())
    }

    /// The driver's measurements, one entry for each channel that it has some for.
    pub fn survey(&self, index: u32) -> Result<Vec<Attributes>, Error> {
        let entries = self.request(Cmd::CmdGetSurvey.into(), on(index), Expect::LiveDump)?;
        Ok(entries.iter().filter_map(|entry| entry.nested(Attr::AttrSurveyInfo)).collect())
    }

    pub fn set_up(&self, index: u32, up: bool) -> Result<(), Error> {
        let request = LinkState { index, up }.to(Rtm::Setlink)?;
        self.ask_route(request, LINK_TIMEOUT).map(drop)
    }

    fn is_up(&self, index: u32) -> Result<bool, Error> {
        let request = LinkState { index, up: false }.to(Rtm::Getlink)?;
        let answer = self.ask_route(request, self.timeout)?;
        Ok(LinkState::parse(answer.first().ok_or(Errno::NODEV)?)?.up)
    }

    fn ask(&self, command: impl Into<u8>, attributes: Attributes) -> Result<Attributes, Error> {
        Ok(self.request(command.into(), attributes, Expect::Ack)?.pop().unwrap_or_default())
    }

    fn dump(&self, command: Cmd, attributes: Attributes) -> Result<Vec<Attributes>, Error> {
        let command = command.into();
        consistent(|| self.request(command, attributes.clone(), Expect::Dump))
    }

    fn request(
        &self,
        command: u8,
        attributes: Attributes,
        expect: Expect,
    ) -> Result<Vec<Attributes>, Error> {
        let (socket, family) = (Arc::clone(&self.generic), self.family);
        let send = move |request: Generic| {
            let answer = exchange(&socket, &request.to(family)?, expect)?;
            answer.iter().map(|message| Ok(Generic::parse(message)?.attributes)).collect()
        };
        let job = move || injector::pass(Generic { command, attributes }, send);
        self.requests.run(self.timeout, job).ok_or(Error::Unanswered)?
    }

    fn ask_route(&self, request: Message, timeout: Duration) -> Result<Vec<Message>, Error> {
        let socket = Arc::clone(&self.route);
        let job = move || exchange(&socket, &request, Expect::Ack);
        self.requests.run(timeout, job).ok_or(Error::Unanswered)?
    }
}

fn exchange(socket: &Shared, request: &Message, expect: Expect) -> Result<Vec<Message>, Error> {
    socket.lock().unwrap_or_else(PoisonError::into_inner).exchange(request, expect)
}

/// Repeats a dump until all of it is of one generation. Netlink's own mark of an interrupted
/// dump is not enough, as nl80211 sets none on its lists of radios and interfaces.
fn consistent(
    mut dump: impl FnMut() -> Result<Vec<Attributes>, Error>,
) -> Result<Vec<Attributes>, Error> {
    for _ in 0..MAX_DUMP_TRIES {
        let parts = dump()?;
        let mut generations = parts.iter().filter_map(|part| part.u32(Attr::AttrGeneration));
        if generations.next().is_none_or(|first| generations.all(|other| other == first)) {
            return Ok(parts);
        }
    }
    Err(Error::Interrupted)
}

fn of(phy: &Phy) -> Attributes {
    Attributes::default().with_u32(Attr::AttrWiphy, phy.index)
}

fn on_wdev(wdev: u64) -> Attributes {
    Attributes::default().with(Attr::AttrWdev, wdev.to_ne_bytes())
}

fn on(interface: u32) -> Attributes {
    Attributes::default().with_u32(Attr::AttrIfindex, interface)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dump_of(generations: &[u32]) -> Result<Vec<Attributes>, Error> {
        let part = |&number| Attributes::default().with_u32(Attr::AttrGeneration, number);
        Ok(generations.iter().map(part).collect())
    }

    #[test]
    fn a_dump_is_repeated_until_it_is_of_one_generation() {
        let mut dumps = [&[7, 8][..], &[8, 8, 8]].into_iter();
        assert_eq!(consistent(|| dump_of(dumps.next().unwrap())).unwrap().len(), 3);
        assert_eq!(consistent(|| dump_of(&[7, 8])).unwrap_err(), Error::Interrupted);
        assert!(consistent(|| dump_of(&[])).unwrap().is_empty());
    }
}
