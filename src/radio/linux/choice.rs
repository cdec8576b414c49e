//! Decides how to listen on a radio without disturbing whoever else uses it. No I/O.

use super::device::{Device, Interface, Role};
use super::{MethodChoice, Options};

/// Why monitor mode is out of the question, if it is.
pub(super) fn monitor_obstacle(device: &Device, options: &Options) -> Option<String> {
    let name = device.name(options.interface.as_deref());
    if options.method == MethodChoice::KernelScan {
        return Some("the config asks for the kernel's scan".into());
    }
    if !device.abilities.monitor {
        return Some(format!("the driver of {name} has no monitor mode"));
    }
    let Interface { name, role, .. } = device.users().next().filter(|_| !options.take_over)?;
    Some(format!(
        "{name} is busy, being up as {role}; to free it for monitor mode, run \
         `sudo ip link set {name} down`"
    ))
}

/// The interface on which the kernel can scan. Only a station will do, since an access point
/// that leaves its channel drops its clients' traffic; a station that is down will do only
/// while nothing else runs.
pub(crate) fn scanning_station(device: &Device) -> Option<&Interface> {
    let is_station = |interface: &&Interface| interface.role == Role::Station;
    match device.users().next() {
        Some(_) => device.users().find(is_station),
        None => device.interfaces.iter().find(is_station),
    }
}

/// A monitor that is already there and should be used: the one that the user named, or else one
/// that is up. One under beaconwatch's own name is on its way out with the process that made it.
pub(super) fn ready_monitor<'a>(device: &'a Device, named: Option<&str>) -> Option<&'a Interface> {
    let monitors = || device.interfaces.iter().filter(|interface| interface.role == Role::Monitor);
    monitors()
        .find(|monitor| Some(monitor.name.as_str()) == named)
        .or_else(|| monitors().find(|it| it.up && it.name != device.phy.monitor_name()))
}

/// The interface to use as a monitor when the driver cannot add one.
pub(super) fn stand_in<'a>(device: &'a Device, named: Option<&str>) -> Option<&'a Interface> {
    (device.interfaces.iter())
        .min_by_key(|it| (it.role != Role::Monitor, Some(it.name.as_str()) != named))
}

/// Orders radios when the user named none: the least is the best.
pub(super) fn rank(device: &Device, options: &Options) -> impl Ord + use<> {
    (
        monitor_obstacle(device, options).is_some(),
        device.users().next().is_some(),
        device.interfaces.iter().any(|interface| interface.up),
    )
}

#[cfg(test)]
mod tests {
    use super::super::device::Abilities;
    use super::super::phy::Phy;
    use super::*;

    const ACCESS_POINT: Role = Role::Other(3);

    fn device(monitor: bool, interfaces: &[(&str, Role, bool)]) -> Device {
        let interface = |(index, &(name, role, up)): (u32, &(&str, _, _))| Interface {
            index,
            name: name.into(),
            role,
            up,
            connected: false,
            tuning: None,
        };
        Device {
            phy: Phy { index: 0, name: "phy0".into(), address: None },
            abilities: Abilities { monitor, channels: Vec::new() },
            interfaces: (0..).zip(interfaces).map(interface).collect(),
        }
    }

    fn name(interface: Option<&Interface>) -> Option<&str> {
        interface.map(|interface| interface.name.as_str())
    }

    #[test]
    fn a_station_that_is_up_is_the_users_unless_the_config_says_otherwise() {
        let idle = device(true, &[("wlan0", Role::Station, true)]);
        let obstacle = monitor_obstacle(&idle, &Options::default()).unwrap();
        assert!(obstacle.starts_with("wlan0 is busy, being up as a station"), "{obstacle}");
        assert_eq!(
            monitor_obstacle(&idle, &Options { take_over: true, ..Options::default() }),
            None
        );
    }

    #[test]
    fn a_driver_without_monitor_mode_is_not_taken_over_but_scans() {
        let plain = device(false, &[("wlan0", Role::Station, false)]);
        let obstacle = monitor_obstacle(&plain, &Options { take_over: true, ..Options::default() });
        assert_eq!(obstacle.unwrap(), "the driver of wlan0 has no monitor mode");
        assert_eq!(name(scanning_station(&plain)), Some("wlan0"));
    }

    #[test]
    fn no_station_is_raised_beside_an_access_point() {
        let serving = device(true, &[("wlan0", Role::Station, false), ("ap0", ACCESS_POINT, true)]);
        assert_eq!(name(scanning_station(&serving)), None);
    }

    #[test]
    fn the_named_monitor_is_used_before_one_that_is_up_and_a_leftover_never() {
        let monitor = |name, up| (name, Role::Monitor, up);
        let radio =
            device(true, &[monitor("bwmon0", true), monitor("a", false), monitor("b", true)]);
        assert_eq!(name(ready_monitor(&radio, Some("a"))), Some("a"));
        assert_eq!(name(ready_monitor(&radio, Some("wlan0"))), Some("b"));
    }

    #[test]
    fn an_idle_radio_with_monitor_mode_is_picked_first() {
        let best_first = [
            device(true, &[("wlan0", Role::Station, false)]),
            device(true, &[("mon0", Role::Monitor, true)]),
            device(false, &[("wlan0", Role::Station, false)]),
            device(true, &[("wlan0", Role::Station, true)]),
        ];
        let ranks = best_first.map(|device| rank(&device, &Options::default()));
        assert!(ranks.is_sorted_by(|a, b| a < b));
    }
}
