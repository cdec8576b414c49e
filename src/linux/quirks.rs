//! What is known of particular drivers, as one table.
//!
//! It was read from Linux 6.12 and from reports on the vendors' drivers. None of it has been
//! tried on hardware. What can be asked of the kernel or measured is not in here.

use std::time::Duration;

use model::Micros;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quirks {
    pub monitor: MonitorSetup,
    /// The deadline for an nl80211 request.
    pub request_timeout: Duration,
    /// How long it may be deaf after it acknowledges a switch.
    pub settle: Micros,
    /// The shortest that its firmware listens on a channel in a passive scan, unless asked for
    /// more: on 2.4 and 5 GHz, and on 6 GHz.
    pub scan_dwell: Option<[Micros; 2]>,
    /// It sends probe requests even in a passive scan.
    pub probes_in_passive_scan: bool,
    /// Whether to ask for its channel survey. Some are wrong, and some disturb the radio.
    pub has_usable_survey: bool,
    /// Why it may be deaf or stuck in monitor mode. The text follows the words "its driver".
    pub weakness: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MonitorSetup {
    /// Add an interface, and failing that change the existing one's type.
    AddInterface,
    /// Never add one: the driver makes a dummy, or hangs with the kernel's network lock held.
    ChangeType,
    /// Bring the station up, and then add one.
    RaiseStation,
}

const NONE: Quirks = Quirks {
    monitor: MonitorSetup::AddInterface,
    // Five times the slowest channel switch on record.
    request_timeout: Duration::from_secs(3),
    settle: Micros::ZERO,
    scan_dwell: None,
    probes_in_passive_scan: false,
    has_usable_survey: true,
    weakness: None,
};

const HIDES_FAILED_SWITCHES: Option<&str> = Some("acknowledges channel switches that failed");

const fn millis(below_6_ghz: u64, on_6_ghz: u64) -> Option<[Micros; 2]> {
    Some([Micros::from_millis(below_6_ghz), Micros::from_millis(on_6_ghz)])
}

/// By the start of the driver's name, in lower case and without Realtek's `rtl`.
const TABLE: &[(&[&str], Quirks)] = &[
    (
        // Realtek's own drivers, which are not in Linux.
        &["8812au", "8814au", "8821au", "88xxau", "8812bu", "88x2bu", "8821cu", "8188eu"],
        Quirks {
            monitor: MonitorSetup::ChangeType,
            request_timeout: Duration::from_secs(10),
            probes_in_passive_scan: true,
            weakness: Some("is Realtek's own, and is known to stay on one channel"),
            ..NONE
        },
    ),
    (&["8723bs"], Quirks { probes_in_passive_scan: true, ..NONE }),
    (
        &["rtw88", "rtw_8", "rtw8723"],
        Quirks { scan_dwell: millis(45, 45), weakness: HIDES_FAILED_SWITCHES, ..NONE },
    ),
    // At a switch, it adds the old channel's busy time to the new channel's.
    (&["rt2800"], Quirks { has_usable_survey: false, ..NONE }),
    (&["rtw89"], Quirks { scan_dwell: millis(45, 20), ..NONE }),
    (&["ath11k"], Quirks { scan_dwell: millis(150, 30), ..NONE }),
    (&["ath12k"], Quirks { scan_dwell: millis(150, 70), ..NONE }),
    (
        &["mt7921"],
        Quirks {
            weakness: Some(
                "is reported to hear nothing in monitor mode from Linux 6.17 on, and acknowledges \
                 channel switches that failed",
            ),
            ..NONE
        },
    ),
    (&["mt76", "mt79"], Quirks { weakness: HIDES_FAILED_SWITCHES, ..NONE }),
    (
        // With monitor mode, this is mostly nexmon's firmware.
        &["brcmfmac"],
        Quirks {
            monitor: MonitorSetup::RaiseStation,
            // For a survey it tunes to every channel in turn, which takes seconds.
            has_usable_survey: false,
            // The firmware switches by itself. This is an allowance, not a measurement.
            settle: Micros::from_millis(10),
            weakness: Some(
                "may hear nothing while its station is down, and acknowledges channel switches \
                 that failed",
            ),
            ..NONE
        },
    ),
];

impl Quirks {
    pub(super) fn of(driver: Option<&str>) -> Self {
        let name = driver.unwrap_or_default().to_ascii_lowercase();
        let name = name.strip_prefix("rtl").unwrap_or(&name);
        let row =
            TABLE.iter().find(|(starts, _)| starts.iter().any(|start| name.starts_with(start)));
        row.map_or(NONE, |&(_, quirks)| quirks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn realteks_own_drivers_are_told_from_those_in_linux_under_each_of_their_names() {
        let setup = |driver| Quirks::of(Some(driver)).monitor;
        for own in ["8812au", "rtl8812au", "8814au", "rtl88XXau", "88x2bu", "rtl88x2bu_ohd"] {
            assert_eq!(setup(own), MonitorSetup::ChangeType, "{own}");
        }
        for in_linux in ["rtw_8822bu", "rtw88_8812au", "rtl8xxxu", "rtl8821ae", "rtl8188ee"] {
            assert_eq!(setup(in_linux), MonitorSetup::AddInterface, "{in_linux}");
        }
        assert_eq!(Quirks::of(None), NONE);
    }

    #[test]
    fn drivers_whose_survey_is_harmful_or_wrong_are_not_asked() {
        let drivers = ["brcmfmac", "rt2800usb", "rt2800pci", "ath9k_htc"];
        let is_asked = drivers.map(|driver| Quirks::of(Some(driver)).has_usable_survey);
        assert_eq!(is_asked, [false, false, false, true]);
    }
}
