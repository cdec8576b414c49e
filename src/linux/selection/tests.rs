use super::super::device::{Abilities, Interface};
use super::super::managers::Manager;
use super::*;

#[derive(Clone, Copy)]
enum Usage {
    Down,
    Idle(Intent),
    Connected,
    AccessPoint,
}
use Usage::*;

/// Radios with one interface each: wlan0, wlan1 and so on.
fn machine(usages: &[Usage]) -> Vec<Candidate> {
    let radio = |(index, &usage): (u32, &Usage)| Candidate {
        device: Device {
            phy: Phy { index, name: format!("phy{index}"), ..Phy::default() },
            abilities: Abilities { monitor: true, ..Abilities::default() },
            interfaces: vec![Interface {
                index,
                name: format!("wlan{index}"),
                role: if matches!(usage, AccessPoint) { Role::Other(3) } else { Role::Station },
                up: !matches!(usage, Down),
                connected: matches!(usage, Connected | AccessPoint),
                tuning: None,
            }],
            p2p_devices: Vec::new(),
        },
        management: Management {
            manager: Manager::NetworkManager,
            intent: if let Idle(intent) = usage { intent } else { Intent::Nothing },
        },
        block: None,
        is_eligible: true,
        is_named: false,
        is_preferred: false,
        is_reclaimed: false,
        is_deaf: false,
    };
    (0..).zip(usages).map(radio).collect()
}

fn named(mut radios: Vec<Candidate>, index: usize) -> Vec<Candidate> {
    radios.iter_mut().for_each(|radio| radio.is_eligible = false);
    (radios[index].is_eligible, radios[index].is_named) = (true, true);
    radios
}

/// The best radio, with its ground for monitor mode, or `None` for the kernel's scan.
fn best(radios: &[Candidate], options: &Options) -> (u32, Option<Access>) {
    let first = rank(radios, options).unwrap().remove(0);
    (first.phy().index, if let Plan::Monitor(access) = first.plan { Some(access) } else { None })
}

fn auto() -> Options {
    Options::default()
}

fn take_over() -> Options {
    Options { take_over: true, ..auto() }
}

fn monitor_only() -> Options {
    Options { method: MethodChoice::Monitor, ..auto() }
}

#[test]
fn the_spare_is_taken_and_never_the_connected_radio_whatever_the_config() {
    let radios = machine(&[Connected, Idle(Intent::AnyRadio)]);
    for options in [auto(), take_over(), monitor_only()] {
        assert_eq!(best(&radios, &options), (1, Some(Access::Spare)));
    }
}

#[test]
fn a_spare_without_monitor_mode_is_scanned_on_before_a_connection_is_ended() {
    let mut radios = machine(&[Connected, Down]);
    radios[1].device.abilities.monitor = false;
    assert_eq!(best(&radios, &take_over()), (1, None));
}

#[test]
fn at_boot_the_manager_keeps_the_radio_that_it_would_connect_with() {
    let bound = machine(&[Idle(Intent::Nothing), Idle(Intent::ThisRadio)]);
    assert_eq!(best(&bound, &auto()), (0, Some(Access::Spare)));
    assert_eq!(best(&bound, &take_over()), (0, Some(Access::Spare)));
    assert_eq!(best(&named(bound, 1), &auto()), (1, None));
    assert_eq!(best(&machine(&[Connected, Idle(Intent::ThisRadio)]), &auto()), (1, None));
}

#[test]
fn where_either_radio_could_connect_only_a_named_one_is_taken() {
    let either = machine(&[Idle(Intent::AnyRadio); 2]);
    assert_eq!(best(&either, &auto()), (0, None));
    let mut radios = named(either, 1);
    assert_eq!(best(&radios, &auto()), (1, Some(Access::Spare)));
    radios[0].is_named = true;
    assert_eq!(best(&radios, &auto()), (1, None), "two threads would take both");
    let beside_unused = named(machine(&[Down, Idle(Intent::AnyRadio)]), 1);
    assert_eq!(best(&beside_unused, &auto()), (1, None));
}

#[test]
fn the_only_radio_is_taken_only_when_the_config_asks() {
    let idle = named(machine(&[Idle(Intent::Nothing)]), 0);
    assert_eq!(best(&idle, &auto()), (0, None));
    assert_eq!(best(&idle, &monitor_only()), (0, Some(Access::Configured)));
    let connected = machine(&[Connected]);
    assert_eq!(best(&connected, &auto()), (0, None));
    assert!(matches!(rank(&connected, &monitor_only()), Err(RadioError::NoMonitor(_))));
    assert_eq!(best(&connected, &take_over()), (0, Some(Access::TakeOver)));
}

#[test]
fn the_only_radio_gets_a_monitor_while_it_is_down_unless_that_replaces_its_station() {
    let mut radios = machine(&[Down]);
    assert_eq!(best(&radios, &auto()), (0, Some(Access::Free)));
    radios[0].device.phy.driver = Some("rtl88XXau".into());
    assert_eq!(best(&radios, &auto()), (0, None));
}

#[test]
fn a_radio_that_was_taken_back_gets_time_to_connect() {
    let mut radios = machine(&[Connected, Idle(Intent::AnyRadio)]);
    radios[1].is_reclaimed = true;
    assert_eq!(best(&radios, &auto()), (1, None));
}

#[test]
fn no_station_is_raised_beside_an_access_point() {
    let mut radios = machine(&[AccessPoint]);
    radios[0].device.interfaces.extend(machine(&[Down]).remove(0).device.interfaces);
    assert!(matches!(rank(&radios, &auto()), Err(RadioError::NoMethod(_))));
}

#[test]
fn among_spares_the_one_in_use_comes_first_then_one_that_is_down_then_an_adapter() {
    let mut radios = machine(&[Idle(Intent::Nothing); 3]);
    radios[1].device.phy.is_usb = true;
    assert_eq!(best(&radios, &auto()).0, 1);
    radios[2].device.interfaces[0].up = false;
    assert_eq!(best(&radios, &auto()).0, 2);
    radios[0].is_preferred = true;
    assert_eq!(best(&radios, &auto()).0, 0);
}

#[test]
fn a_radio_that_is_deaf_in_monitor_mode_gets_the_kernels_scan_unless_another_is_spare() {
    let mut radios = machine(&[Connected, Down, Down]);
    (radios[1].is_deaf, radios[1].is_preferred) = (true, true);
    assert_eq!(best(&radios, &auto()), (2, Some(Access::Spare)));
    assert_eq!(best(&radios[..2], &take_over()), (1, None));
}
