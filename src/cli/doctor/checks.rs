//! The findings about radios, privileges and the daemon.

use std::path::Path;

use super::finding::{Finding, Level};
use api::ClientError;
use linux::{Access, Block, Device, Inspection, Manager, Obstacle, Phy};
use model::{Band, ScanMethod, Status};

pub(super) fn no_radio() -> Finding {
    Finding::problem(
        "radio",
        "no Wi-Fi radio was found; plug one in, or see whether its driver lacks firmware",
        "sudo dmesg | grep -i firmware",
    )
}

/// The findings about each radio.
pub(super) fn radios() -> Vec<Vec<Finding>> {
    let (phys, inspections) = (Phy::all(), linux::inspect());
    let of_radio = |phy: &Phy| {
        let name = phy.label();
        let findings = match inspections
            .as_deref()
            .map(|all| all.iter().find(|radio| radio.device.phy == *phy))
        {
            Ok(Some(radio)) => [
                channels(&name, &radio.device),
                method(&name, radio),
                rfkill(&name, phy),
                regulatory(&name, radio),
            ]
            .into_iter()
            .chain(naming(&name, phy, &phys))
            .collect(),
            Ok(None) => vec![unreadable(format!("nl80211 does not describe {name}"))],
            Err(error) => vec![unreadable(error.to_string())],
        };
        findings
            .into_iter()
            .map(|finding| Finding { radio: Some(name.clone()), ..finding })
            .collect()
    };
    phys.iter().map(of_radio).collect()
}

fn unreadable(message: String) -> Finding {
    Finding::problem("radio", message, "sudo dmesg | tail")
}

fn channels(name: &str, device: &Device) -> Finding {
    let usable = device.abilities.usable(ScanMethod::Monitor);
    let in_band = |band: Band| {
        let count = usable.iter().filter(|freq| freq.band() == Some(band)).count();
        (count > 0).then(|| format!("{count} on {band}"))
    };
    let counts: Vec<String> = Band::ALL.into_iter().filter_map(in_band).collect();
    let phy = &device.phy.name;
    if counts.is_empty() {
        let message = format!("{name} has no usable channel on 2.4, 5 or 6 GHz");
        return Finding::problem("radio", message, format!("iw phy {phy} channels"));
    }
    let driver = device.phy.driver.as_deref().unwrap_or("unknown driver");
    Finding::ok("radio", format!("{name} ({phy}, {driver}) has channels: {}", counts.join(", ")))
}

fn method(name: &str, radio: &Inspection) -> Finding {
    const CHECK: &str = "monitor";
    let Inspection { device, manager, .. } = radio;
    let is_up = device.users().next().is_some();
    let obstacle = match &radio.monitor {
        Ok(access) => {
            let state = match manager {
                _ if radio.is_claimed => "and beaconwatch is using it".to_owned(),
                _ if *access != Access::Spare || !is_up => "and is free".to_owned(),
                Manager::Other => "and is spare, so a scan will set it down".to_owned(),
                _ => format!("and is spare, so a scan will borrow it from {manager}"),
            };
            return Finding::ok(CHECK, format!("{name} has monitor mode, {state}"));
        }
        Err(obstacle) => obstacle,
    };
    if device.scanning_station().is_none() {
        let message = format!("{obstacle}. The kernel's scan is not available either");
        return match obstacle {
            Obstacle::Unsupported { .. } if !is_up => {
                let fix =
                    format!("sudo iw phy {} interface add scan0 type station", device.phy.name);
                Finding::problem(CHECK, message, fix)
            }
            _ => Finding::without_fix(Level::Problem, CHECK, message),
        };
    }
    let probes = match device.phy.quirks().probes_in_passive_scan {
        true => ", and with this driver sends probe requests",
        false => "",
    };
    let message = format!(
        "{obstacle}. Until then it gets the kernel's scan, which can miss networks{probes}"
    );
    Finding { fix: obstacle.command(), ..Finding::without_fix(Level::Warning, CHECK, message) }
}

/// `None` for a machine's only radio, whose name cannot be swapped with another's.
fn naming(name: &str, phy: &Phy, all: &[Phy]) -> Option<Finding> {
    let lasting = linux::lasting_name(phy, all).filter(|_| all.len() > 1)?;
    let message = format!(
        "to choose {name} whatever its name after a reboot, set `interface = \"{lasting}\"`"
    );
    Some(Finding::ok("name", message))
}

fn rfkill(name: &str, phy: &Phy) -> Finding {
    const CHECK: &str = "rfkill";
    match phy.block() {
        None => Finding::ok(CHECK, format!("{name} is not blocked by rfkill")),
        Some(Block::Soft(switch)) => Finding::problem(
            CHECK,
            format!("{name} is blocked by rfkill"),
            format!("sudo rfkill unblock {switch}"),
        ),
        Some(Block::Hard) => Finding::problem(
            CHECK,
            format!("{name} is blocked by a switch, a key or the firmware; turn it on, and check"),
            "rfkill list",
        ),
    }
}

fn regulatory(name: &str, Inspection { device, country, .. }: &Inspection) -> Finding {
    const CHECK: &str = "regulatory";
    let disabled = device.abilities.disabled(ScanMethod::Monitor).len();
    match country.as_ref().map(|code| code.escape_ascii()) {
        Some(country) => Finding::ok(
            CHECK,
            format!("{name} follows the rules of {country}, which disable {disabled} channels"),
        ),
        None if disabled == 0 => Finding::ok(CHECK, format!("{name} may use all of its channels")),
        None if device.abilities.is_self_managed => Finding::warning(
            CHECK,
            format!(
                "{name} knows no country, so {disabled} channels are disabled; its firmware \
                 ignores `iw reg set`, and learns the country from a scan"
            ),
            format!("sudo ip link set {name} up && sudo iw dev {name} scan passive >/dev/null"),
        ),
        None => Finding::warning(
            CHECK,
            format!("{name} knows no country, so {disabled} channels are disabled; set yours"),
            "sudo iw reg set COUNTRY_CODE",
        ),
    }
}

pub(super) fn libpcap() -> Finding {
    const CHECK: &str = "libpcap";
    match linux::check_packet_header() {
        Ok(()) => Finding::ok(CHECK, "libpcap passes a test packet on unchanged"),
        Err(error) => Finding::without_fix(Level::Problem, CHECK, error.to_string()),
    }
}

pub(super) fn privileges(missing: &[&str], daemon_answers: bool) -> Finding {
    const CHECK: &str = "privileges";
    let lack = format!("you lack {}", missing.join(" and "));
    if missing.is_empty() {
        Finding::ok(CHECK, "you have CAP_NET_ADMIN and CAP_NET_RAW")
    } else if daemon_answers {
        Finding::ok(CHECK, format!("{lack}, but asking the daemon takes no privilege"))
    } else {
        let message = format!("{lack}, which scanning without a daemon takes");
        Finding::problem(CHECK, message, "sudo beaconwatch scan")
    }
}

pub(super) fn daemon(socket: &Path, answer: &Result<Status, ClientError>) -> Vec<Finding> {
    const CHECK: &str = "socket";
    let socket = socket.display();
    let finding = match answer {
        Ok(_) => Finding::ok(CHECK, format!("a daemon answers on {socket}")),
        Err(ClientError::NoDaemon { .. }) => Finding::warning(
            CHECK,
            format!("no daemon listens on {socket}"),
            "sudo systemctl start beaconwatchd",
        ),
        Err(ClientError::NoAccess { group, .. }) => {
            let message = format!("you may not use {socket}");
            match group.as_deref().filter(|&group| group != "root") {
                Some(group) => Finding::warning(
                    CHECK,
                    format!("{message}; join its group, and log in again"),
                    format!("sudo usermod -aG {group} \"$USER\""),
                ),
                None => Finding::warning(CHECK, message, "sudo beaconwatch list"),
            }
        }
        Err(error) => {
            Finding::warning(CHECK, error.to_string(), "sudo systemctl restart beaconwatchd")
        }
    };
    let troubles = (answer.iter().flat_map(|status| &status.troubles)).map(|trouble| {
        Finding::warning("daemon", format!("the daemon says: {trouble}"), "beaconwatch status")
    });
    [finding].into_iter().chain(troubles).collect()
}
