//! What the report says about the machine and its radios. It leaves out every name and address, and
//! the country.

use std::collections::BTreeMap;
use std::fs;

use linux::{Inspection, Manager};
use model::{Band, RadioCapabilities, ScanMethod, printable};
use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub(super) struct System {
    version: &'static str,
    kernel: String,
    distribution: Option<String>,
    /// From the device tree, which a Raspberry Pi has.
    board: Option<String>,
    /// These three are about the radio that was tested.
    driver: Option<String>,
    model: Option<String>,
    channels: usize,
    radios: Vec<Radio>,
}

#[derive(Debug, Serialize)]
struct Radio {
    driver: Option<String>,
    driver_version: Option<String>,
    model: Option<String>,
    is_usb: bool,
    is_tested: bool,
    is_connected: bool,
    is_blocked: bool,
    manager: Option<String>,
    has_monitor_mode: bool,
    sets_scan_dwell: bool,
    is_self_managed: bool,
    channels: BTreeMap<Band, usize>,
    disabled_channels: usize,
}

impl System {
    /// `tested` is the radio that was attached for the test, if any could be.
    pub fn describe(radios: &[Inspection], tested: Option<&RadioCapabilities>) -> Self {
        let uname = rustix::system::uname();
        let radios: Vec<_> = radios.iter().map(|radio| Radio::describe(radio, tested)).collect();
        let tested_radio = radios.iter().find(|radio| radio.is_tested);
        let board = fs::read_to_string("/proc/device-tree/model").ok();
        Self {
            version: env!("CARGO_PKG_VERSION"),
            kernel: format!(
                "{} {}",
                uname.release().to_string_lossy(),
                uname.machine().to_string_lossy()
            ),
            distribution: distribution(),
            board: board.map(|text| printable(text.trim_end_matches('\0').as_bytes())),
            driver: tested_radio.and_then(|radio| radio.driver.clone()),
            model: tested_radio.and_then(|radio| radio.model.clone()),
            channels: tested.map_or(0, |radio| radio.channels.len()),
            radios,
        }
    }

    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows =
            vec![("beaconwatch", self.version.to_owned()), ("Linux", self.kernel.clone())];
        rows.extend(self.distribution.clone().map(|name| ("Distribution", name)));
        rows.extend(self.board.clone().map(|name| ("Board", name)));
        let (tested, others): (Vec<_>, Vec<_>) =
            self.radios.iter().partition(|radio| radio.is_tested);
        let label = if tested.is_empty() { "Radio" } else { "Other radio" };
        rows.extend(
            others
                .iter()
                .map(|radio| (label, format!("{}; {}", radio.driver(), radio.abilities()))),
        );
        for radio in tested {
            rows.push(("Driver", radio.driver()));
            rows.push(("Model", radio.model.as_deref().unwrap_or("unknown").to_owned()));
            rows.push(("Capabilities", radio.abilities()));
        }
        rows
    }
}

impl Radio {
    fn describe(
        Inspection { device, manager, .. }: &Inspection,
        tested: Option<&RadioCapabilities>,
    ) -> Self {
        let (phy, abilities) = (&device.phy, &device.abilities);
        let mut channels = BTreeMap::new();
        for band in abilities.usable(ScanMethod::Monitor).into_iter().filter_map(|freq| freq.band())
        {
            *channels.entry(band).or_default() += 1;
        }
        Self {
            driver: phy.driver.clone(),
            driver_version: phy.driver_version(),
            model: phy.model(),
            is_usb: phy.is_usb,
            is_tested: tested.is_some_and(|tested| device.name(Some(&tested.name)) == tested.name),
            is_connected: device.is_connected(),
            is_blocked: phy.block().is_some(),
            manager: (*manager != Manager::Other).then(|| manager.to_string()),
            has_monitor_mode: abilities.monitor,
            sets_scan_dwell: abilities.sets_scan_dwell,
            is_self_managed: abilities.is_self_managed,
            channels,
            disabled_channels: abilities.disabled(ScanMethod::Monitor).len(),
        }
    }

    fn driver(&self) -> String {
        let name = self.driver.as_deref().unwrap_or("unknown");
        self.driver_version
            .as_ref()
            .map_or_else(|| name.to_owned(), |version| format!("{name} {version}"))
    }

    fn abilities(&self) -> String {
        let flags = [
            (self.has_monitor_mode, "monitor mode"),
            (!self.has_monitor_mode, "no monitor mode"),
            (self.is_usb, "USB"),
            (self.sets_scan_dwell, "sets a scan's dwell"),
            (self.is_self_managed, "chooses its own regulatory domain"),
            (self.is_connected, "connected"),
            (self.is_blocked, "blocked by rfkill"),
        ];
        let mut parts: Vec<_> = self
            .channels
            .iter()
            .map(|(band, count)| format!("{count} channels on {band}"))
            .collect();
        parts.push(format!("{} disabled", self.disabled_channels));
        parts.extend(
            flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, text)| text.to_owned()),
        );
        parts.extend(self.manager.iter().map(|manager| format!("managed by {manager}")));
        parts.join(", ")
    }
}

fn distribution() -> Option<String> {
    let release = fs::read_to_string("/etc/os-release").ok()?;
    let name = release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME="))?;
    Some(printable(name.trim_matches('"').as_bytes()))
}
