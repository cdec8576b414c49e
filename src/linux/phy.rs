//! Radios and their interfaces as sysfs lists them.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::injector;
use super::quirks::Quirks;

const RADIOS: &str = "/sys/class/ieee80211";
const INTERFACES: &str = "/sys/class/net";
const ADDED_MONITOR: &str = "bwmon";

/// One piece of hardware, which the kernel calls a wiphy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Phy {
    /// New at every replug.
    pub index: u32,
    pub name: String,
    /// The permanent address, which outlasts a replug.
    pub address: Option<String>,
    pub driver: Option<String>,
    pub is_usb: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// By software, on the rfkill switch of this number.
    Soft(u32),
    Hard,
}

impl Phy {
    pub fn all() -> Vec<Self> {
        let mut all: Vec<Self> = entries(Path::new(RADIOS)).filter_map(Self::at).collect();
        all.sort_by_key(|phy| phy.index);
        all
    }

    /// The radio that has this name, or an interface of this name.
    pub fn named(name: &str) -> Option<Self> {
        if name.contains('/') {
            return None;
        }
        Self::at(Path::new(INTERFACES).join(name).join("phy80211"))
            .or_else(|| Self::at(Path::new(RADIOS).join(name)))
    }

    fn at(directory: PathBuf) -> Option<Self> {
        let link = |name| {
            Some(fs::read_link(directory.join(name)).ok()?.file_name()?.display().to_string())
        };
        Some(Self {
            index: value(&directory, "index")?.parse().ok()?,
            name: value(&directory, "name")?,
            address: value(&directory, "macaddress").filter(|text| text != "00:00:00:00:00:00"),
            driver: injector::driver().or_else(|| link("device/driver")),
            is_usb: link("device/subsystem").is_some_and(|bus| bus == "usb"),
        })
    }

    fn directory(&self) -> PathBuf {
        Path::new(RADIOS).join(&self.name)
    }

    pub(super) fn index_file(&self) -> PathBuf {
        self.directory().join("index")
    }

    pub fn quirks(&self) -> Quirks {
        Quirks::of(self.driver.as_deref())
    }

    /// Its bus with its vendor's and model's numbers, which are the same for every unit.
    pub fn model(&self) -> Option<String> {
        value(&self.directory(), "device/modalias")
    }

    /// Only drivers that are not part of Linux tend to have one.
    pub fn driver_version(&self) -> Option<String> {
        value(&self.directory(), "device/driver/module/version")
    }

    /// A name to offer the user: one of its interfaces', or failing that its own.
    pub fn label(&self) -> String {
        let names = links().into_iter().filter(|link| link.phy == self.index).map(|link| link.name);
        let is_added = |name: &String| name.starts_with(ADDED_MONITOR);
        names.filter(|name| !is_added(name)).min().unwrap_or_else(|| self.name.clone())
    }

    /// The name of the monitor interface that beaconwatch adds to this radio.
    pub fn monitor_name(&self) -> String {
        format!("{ADDED_MONITOR}{}", self.index)
    }

    pub fn is_present(&self) -> bool {
        value(&self.directory(), "index").is_some_and(|index| index.parse() == Ok(self.index))
    }

    pub fn block(&self) -> Option<Block> {
        entries(&self.directory()).find_map(|switch| {
            let number = switch.file_name()?.to_str()?.strip_prefix("rfkill")?.parse().ok()?;
            let is_set = |name| value(&switch, name).is_some_and(|text| text == "1");
            is_set("hard").then_some(Block::Hard).or(is_set("soft").then_some(Block::Soft(number)))
        })
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Soft(switch) => write!(f, "rfkill: run `sudo rfkill unblock {switch}`"),
            Self::Hard => f.write_str("its hardware rfkill switch: turn that on"),
        }
    }
}

/// Enough of a wireless interface to tell, cheaply, that its use has changed.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct LinkSummary {
    name: String,
    phy: u32,
    /// Unreadable while it is down, and 1 while it is connected.
    carrier: Option<String>,
}

pub(super) fn links() -> Vec<LinkSummary> {
    let summary = |path: PathBuf| {
        Some(LinkSummary {
            phy: value(&path, "phy80211/index")?.parse().ok()?,
            name: path.file_name()?.to_str()?.to_owned(),
            carrier: value(&path, "carrier"),
        })
    };
    entries(Path::new(INTERFACES)).filter_map(summary).collect()
}

/// What an interface has sent and received, together.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traffic {
    pub packets: u64,
    pub bytes: u64,
}

impl Traffic {
    pub fn of(interface: &str) -> Option<Self> {
        let statistics = Path::new(INTERFACES).join(interface).join("statistics");
        let count = |name| value(&statistics, name)?.parse::<u64>().ok();
        Some(Self {
            packets: count("rx_packets")?.wrapping_add(count("tx_packets")?),
            bytes: count("rx_bytes")?.wrapping_add(count("tx_bytes")?),
        })
    }
}

fn entries(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn value(directory: &Path, name: &str) -> Option<String> {
    Some(fs::read_to_string(directory.join(name)).ok()?.trim_end().to_owned())
}
