//! Starts a monitor or the kernel's scan on a chosen radio, and lists the other ways that it has.

use model::{ScanMethod, Way};
use tracing::warn;

use super::error::RadioError;
use super::kernel_scan::KernelScanner;
use super::managers::Manager;
use super::monitor::{self, Monitor};
use super::options::{MethodChoice, Options};
use super::selection::{Access, Choice, Plan};
use super::session::Session;

pub(super) enum Backend {
    Monitor(Monitor),
    KernelScan(KernelScanner),
}

impl Backend {
    /// Uses the `requested` way if the choice allows it and it works, and the best way otherwise.
    pub fn start(
        session: &mut Session,
        choice: &Choice,
        options: &Options,
        requested: Option<Way>,
    ) -> Result<Self, RadioError> {
        let Plan::Monitor(access) = choice.plan else {
            return KernelScanner::start(session).map(Self::KernelScan);
        };
        monitor::displace_users(session, access, choice.radio.management.manager)?;
        if let Some(way) = requested.filter(|way| ways(choice, options).contains(way)) {
            let outcome = match way {
                Way::KernelScan => KernelScanner::start(session).map(Self::KernelScan),
                _ => Monitor::start(session, access, options, Some(way)).map(Self::Monitor),
            };
            let Err(error) = outcome else { return outcome };
            warn!("{} cannot use {way}: {error}", session.name);
            session.claim.close_monitor()?;
            session.refresh()?;
        }
        Monitor::start(session, access, options, None).map(Self::Monitor)
    }

    pub fn method(&self) -> ScanMethod {
        match self {
            Self::Monitor(_) => ScanMethod::Monitor,
            Self::KernelScan(_) => ScanMethod::KernelScan,
        }
    }

    pub fn way(&self) -> Way {
        match self {
            Self::Monitor(monitor) => monitor.way,
            Self::KernelScan(_) => Way::KernelScan,
        }
    }
}

/// Every way that the choice allows, the best first.
pub(super) fn ways(choice: &Choice, options: &Options) -> Vec<Way> {
    let Plan::Monitor(access) = choice.plan else { return vec![Way::KernelScan] };
    let device = &choice.radio.device;
    let mut ways = monitor::monitor_ways(device, access, options.interface.as_deref());
    if options.method != MethodChoice::Monitor && device.stations().next().is_some() {
        ways.push(Way::KernelScan);
    }
    ways
}

/// iwd and wpa_supplicant send probe requests as soon as their station comes up. NetworkManager
/// does not, once it has released the radio.
pub(super) fn kernel_scan_transmits(choice: &Choice) -> bool {
    let device = &choice.radio.device;
    let has_supplicant = match choice.radio.management.manager {
        Manager::NetworkManager => choice.plan == Plan::Monitor(Access::Free),
        Manager::Iwd => true,
        Manager::Other => device.users().next().is_some() || !device.p2p_devices.is_empty(),
    };
    has_supplicant || device.phy.quirks().probes_in_passive_scan
}
