//! Other scanners that are running. They are known by name, so some may be missed.

use std::fs;
use std::path::Path;

use super::finding::Finding;

/// The name of this check in JSON.
const CHECK: &str = "rivals";
/// They change the channel under a monitor.
const HOPPERS: [&str; 6] =
    ["airodump-ng", "angryoxide", "bettercap", "hcxdumptool", "horst", "kismet"];

pub(super) fn findings(proc: &Path) -> Vec<Finding> {
    let processes = fs::read_dir(proc).into_iter().flatten().flatten();
    let mut running: Vec<(&str, u32)> = processes
        .filter_map(|process| {
            let pid = process.file_name().to_str()?.parse().ok()?;
            let name = fs::read_to_string(process.path().join("comm")).ok()?;
            Some((HOPPERS.into_iter().find(|&hopper| hopper == name.trim_end())?, pid))
        })
        .collect();
    if running.is_empty() {
        return vec![Finding::ok(CHECK, "no other scanner that is known by name is running")];
    }
    running.sort_unstable();
    running.chunk_by(|a, b| a.0 == b.0).map(|same| finding(proc, same)).collect()
}

fn finding(proc: &Path, processes: &[(&str, u32)]) -> Finding {
    let (name, first) = processes[0];
    let fix = if let Some(unit) = own_unit(proc, name, first) {
        format!("sudo systemctl stop {unit}")
    } else {
        processes.iter().fold("sudo kill".into(), |command, (_, pid)| format!("{command} {pid}"))
    };
    let message = format!("{name} is running: if it uses the same radio, both will miss networks");
    Finding::warning(CHECK, message, fix)
}

/// The service that would restart the program if it were killed, as opposed to one that it merely
/// happens to run in, such as ssh.service.
fn own_unit(proc: &Path, name: &str, pid: u32) -> Option<String> {
    let groups = fs::read_to_string(proc.join(pid.to_string()).join("cgroup")).ok()?;
    let unit = groups.trim_end().rsplit('/').next()?;
    let stem = unit.strip_suffix(".service")?.split('@').next()?;
    let is_plain = unit.chars().all(|c| c.is_ascii_alphanumeric() || "@._-".contains(c));
    (is_plain && name.starts_with(stem)).then(|| unit.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scanner_is_named_once_with_the_command_that_ends_it() {
        let proc = tempfile::tempdir().unwrap();
        for (pid, name, unit) in [
            ("1", "systemd", "init.scope"),
            ("10", "wpa_supplicant", "wpa_supplicant.service"),
            ("20", "kismet", "kismet@roof.service"),
            ("31", "airodump-ng", "ssh.service"),
            ("30", "airodump-ng", "ssh.service"),
        ] {
            let process = proc.path().join(pid);
            fs::create_dir(&process).unwrap();
            fs::write(process.join("comm"), format!("{name}\n")).unwrap();
            fs::write(process.join("cgroup"), format!("0::/system.slice/{unit}\n")).unwrap();
        }
        let fixes: Vec<String> =
            findings(proc.path()).into_iter().filter_map(|finding| finding.fix).collect();
        assert_eq!(fixes, ["sudo kill 30 31", "sudo systemctl stop kismet@roof.service"]);
    }
}
