//! The findings about radios, privileges and the daemon.

use std::path::Path;

use super::Finding;
use crate::api::{ClientError, Status};
use crate::radio::Method;
use crate::radio::linux::{self, Block, Device, Phy};
use crate::units::Band;

/// The kernel's name for the rules that hold until a country is set.
const WORLD: &str = "00";

pub(super) fn no_radio() -> Finding {
    Finding::problem(
        "radio",
        "no Wi-Fi radio was found; plug one in, or see whether its driver lacks firmware",
        "sudo dmesg | grep -i firmware",
    )
}

pub(super) fn radio(phy: &Phy) -> Vec<Finding> {
    let name = phy.label();
    let findings = match linux::inspect(phy) {
        Ok((device, country)) => vec![
            channels(&name, &device),
            method(&name, &device),
            rfkill(&name, phy),
            regulatory(&name, &device, country.as_deref()),
        ],
        Err(fault) => vec![Finding::problem("radio", fault.message, "sudo dmesg | tail")],
    };
    findings.into_iter().map(|finding| Finding { radio: Some(name.clone()), ..finding }).collect()
}

fn channels(name: &str, device: &Device) -> Finding {
    let usable = device.abilities.usable(Method::Monitor);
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
    Finding::ok("radio", format!("{name} ({phy}) has channels: {}", counts.join(", ")))
}

fn method(name: &str, device: &Device) -> Finding {
    const CHECK: &str = "monitor";
    const INSTEAD: &str = "the kernel's scan stands in, which can miss networks";
    let can_survey = linux::scanning_station(device).is_some();
    let phy = &device.phy.name;
    match device.users().next() {
        None if device.abilities.monitor && device.phy.is_held() => {
            Finding::ok(CHECK, format!("{name} has monitor mode, and beaconwatch is using it"))
        }
        None if device.abilities.monitor => {
            Finding::ok(CHECK, format!("{name} has monitor mode, and is free"))
        }
        Some(user) if device.abilities.monitor || !can_survey => {
            let busy = format!("{} is up as {}", user.name, user.role);
            let fix = format!("sudo ip link set {} down", user.name);
            if can_survey {
                Finding::warning(CHECK, format!("{busy}, so {INSTEAD}"), fix)
            } else {
                Finding::problem(CHECK, format!("{busy}, which rules out scanning"), fix)
            }
        }
        _ if can_survey => Finding::warning(
            CHECK,
            format!("{name} has no monitor mode, so {INSTEAD}; an adapter that has it passes this"),
            "iw list | grep -w monitor",
        ),
        _ => Finding::problem(
            CHECK,
            format!("{name} has neither monitor mode nor a station interface"),
            format!("sudo iw phy {phy} interface add scan0 type station"),
        ),
    }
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

fn regulatory(name: &str, device: &Device, country: Option<&str>) -> Finding {
    const CHECK: &str = "regulatory";
    let disabled = device.abilities.disabled(Method::Monitor).len();
    match country.filter(|&country| country != WORLD) {
        Some(country) => Finding::ok(
            CHECK,
            format!("{name} follows the rules of {country}, which disable {disabled} channels"),
        ),
        None if disabled == 0 => Finding::ok(CHECK, format!("{name} may use all of its channels")),
        None => Finding::warning(
            CHECK,
            format!("{name} knows no country, so {disabled} channels are disabled; set yours"),
            "sudo iw reg set COUNTRY_CODE",
        ),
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
