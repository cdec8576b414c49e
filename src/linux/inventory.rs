//! Looks at the machine's radios and their managers, to give [`selection`] its input.

use std::thread;
use std::time::Duration;

use super::clock::now;
use super::device::{Abilities, Device};
use super::error::{Context, RadioError};
use super::kernel::Kernel;
use super::lock;
use super::managers::{self, Management, Manager};
use super::naming;
use super::netlink::RequestThread;
use super::obstacle::Obstacle;
use super::options::Options;
use super::phy::{self, LinkSummary, Phy};
use super::selection::{self, Access, Candidate, Choice, Plan};
use model::{Micros, Moment};

const CHECK_EVERY: Micros = Micros::from_secs(1);
/// What a manager intends can change while the links stay the same, mostly soon after they have
/// changed. It is asked again after the first of these times, which doubles up to the second.
const MIN_POLL: Micros = Micros::from_secs(2);
const MAX_POLL: Micros = Micros::from_secs(16);
/// Lets udev rename a new radio's interface, since saved connections go by the final name.
const UDEV_DELAY: Duration = Duration::from_secs(1);
/// How long someone who takes a radio back has to connect with it.
const RECLAIM_GRACE: Micros = Micros::from_secs(30);

#[derive(Default)]
pub(super) struct Inventory {
    /// The radio last used. It wins ties, and its address finds it again under another name.
    preferred: Option<Phy>,
    /// The index of a radio that someone took back, and until when it is left alone.
    reclaimed: Option<(u32, Moment)>,
    /// The indices of the radios that have proved deaf in monitor mode.
    deaf: Vec<u32>,
    /// The radios at the last look; `None` before the first.
    known: Option<Vec<Phy>>,
    links: Vec<LinkSummary>,
    next_check: Moment,
    next_poll: Moment,
    poll_interval: Micros,
}

impl Inventory {
    pub fn prefer(&mut self, phy: &Phy) {
        self.preferred = Some(phy.clone());
    }

    pub fn preferred(&self) -> Option<&Phy> {
        self.preferred.as_ref()
    }

    /// Holds until the radio is unplugged, as it comes back with a new index.
    pub fn mark_deaf(&mut self, index: u32) {
        self.deaf.retain(|&deaf| self.known.iter().flatten().any(|phy| phy.index == deaf));
        self.deaf.push(index);
    }

    pub fn mark_reclaimed(&mut self, phy: &Phy) {
        self.reclaimed = Some((phy.index, now() + RECLAIM_GRACE));
    }

    /// True at most once a second.
    pub fn is_check_due(&mut self) -> bool {
        let is_due = now() >= self.next_check;
        if is_due {
            self.next_check = now() + CHECK_EVERY;
        }
        is_due
    }

    /// Whether a wireless interface has come, gone, connected or disconnected since the last call.
    pub fn have_links_changed(&mut self) -> bool {
        let before = std::mem::replace(&mut self.links, phy::links());
        before != self.links
    }

    /// Whether the links have changed, or it is time to ask the managers again.
    pub fn may_have_changed(&mut self) -> bool {
        if self.have_links_changed() {
            self.poll_interval = MIN_POLL;
        } else if now() >= self.next_poll {
            self.poll_interval = (self.poll_interval * 2).clamp(MIN_POLL, MAX_POLL);
        } else {
            return false;
        }
        self.next_poll = now() + self.poll_interval;
        true
    }

    /// Every radio that answers. The one in use, if any, appears without our own changes to it.
    pub fn candidates(
        &mut self,
        requests: &RequestThread,
        options: &Options,
        in_use: Option<&Choice>,
    ) -> Result<Vec<Candidate>, RadioError> {
        let phys = self.list_radios();
        let named = self.find_named(&phys, options)?;
        let also_named: Vec<Phy> = options
            .all_interfaces
            .iter()
            .filter_map(|name| naming::find(name, &phys).ok()?)
            .collect();
        let kernel = Kernel::connect(requests.clone()).context("reach", "nl80211")?;

        let mut candidates = Vec::new();
        for phy in phys {
            let is_eligible = named.as_ref().is_none_or(|named| *named == phy);
            let device = match describe(&kernel, &phy, is_eligible) {
                Ok(device) => device,
                Err(error) if is_eligible && (named.is_some() || requests.is_stuck()) => {
                    return Err(error);
                }
                Err(_) => continue,
            };
            candidates.push(Candidate {
                management: Management::default(),
                block: phy.block(),
                is_eligible,
                is_named: named.as_ref() == Some(&phy) || also_named.contains(&phy),
                is_preferred: self.preferred.as_ref() == Some(&phy),
                is_deaf: self.deaf.contains(&phy.index),
                is_reclaimed: (self.reclaimed)
                    .is_some_and(|(index, until)| index == phy.index && now() < until),
                device,
            });
        }
        if let Some(choice) = in_use
            && let Some(ours) =
                candidates.iter_mut().find(|radio| radio.device.phy == *choice.phy())
        {
            hide_own_changes(&mut ours.device, choice);
        }
        fill_management(&mut candidates, options);
        Ok(candidates)
    }

    fn list_radios(&mut self) -> Vec<Phy> {
        let is_new = |phy: &Phy| self.known.as_ref().is_some_and(|known| !known.contains(phy));
        if Phy::all().iter().any(is_new) {
            thread::sleep(UDEV_DELAY);
        }
        self.known.insert(Phy::all()).clone()
    }

    fn find_named(&self, phys: &[Phy], options: &Options) -> Result<Option<Phy>, RadioError> {
        let Some(name) = &options.interface else {
            return if phys.is_empty() { Err(RadioError::NoRadio) } else { Ok(None) };
        };
        let address = self.preferred.as_ref().and_then(|phy| phy.address.as_ref());
        let replugged =
            phys.iter().find(|phy| address.is_some() && phy.address.as_ref() == address);
        let found = naming::find(name, phys)?.or_else(|| replugged.cloned());
        found.map(Some).ok_or_else(|| RadioError::NotFound {
            name: name.clone(),
            present: phys.iter().map(|phy| naming::describe(phy, phys)).collect(),
        })
    }
}

/// The channels take a long dump, which is spared for a radio that cannot be chosen.
fn describe(kernel: &Kernel, phy: &Phy, with_abilities: bool) -> Result<Device, RadioError> {
    let abilities = if with_abilities { kernel.abilities(phy) } else { Ok(Abilities::default()) };
    abilities.and_then(|abilities| kernel.device_with(phy, abilities)).context("look at", &phy.name)
}

fn hide_own_changes(device: &mut Device, in_use: &Choice) {
    let as_found = &in_use.radio.device;
    match in_use.plan {
        Plan::Monitor(_) => device.clone_from(as_found),
        Plan::KernelScan(_) => {
            for interface in device.interfaces.iter_mut().filter(|interface| !interface.connected) {
                interface.up &= as_found.interface(interface.index).is_none_or(|found| found.up);
            }
        }
    }
}

/// Asks the managers only about the radios that might be taken from them.
fn fill_management(candidates: &mut [Candidate], options: &Options) {
    let is_only_radio = candidates.len() == 1;
    let mut relevant: Vec<&mut Candidate> = (candidates.iter_mut())
        .filter(|radio| {
            radio.is_eligible && (options.take_over || radio.device.active_user().is_none())
        })
        .collect();
    let devices: Vec<&Device> = relevant.iter().map(|radio| &radio.device).collect();
    let answers = managers::query(&devices, !is_only_radio);
    for (candidate, management) in relevant.iter_mut().zip(answers) {
        candidate.management = management;
    }
}

/// A radio as `doctor` sees it.
pub struct Inspection {
    pub device: Device,
    pub country: Option<[u8; 2]>,
    pub manager: Manager,
    /// How monitor mode would be had under the default config.
    pub monitor: Result<Access, Obstacle>,
    pub is_claimed: bool,
}

/// Describes every radio that answers. It changes nothing, and needs no privilege.
pub fn inspect() -> Result<Vec<Inspection>, RadioError> {
    let options = Options::default();
    let requests = RequestThread::spawn().context("start", "a thread")?;
    let candidates = Inventory::default().candidates(&requests, &options, None)?;
    let kernel = Kernel::connect(requests).context("reach", "nl80211")?;
    let inspect_one = |radio: &Candidate| Inspection {
        device: radio.device.clone(),
        country: kernel.country(&radio.device.phy).ok().flatten(),
        manager: radio.management.manager,
        monitor: selection::monitor_access(radio, &candidates, &options),
        is_claimed: lock::is_held(&radio.device.phy),
    };
    Ok(candidates.iter().map(inspect_one).collect())
}
