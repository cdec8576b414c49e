//! A monitor that has never heard anything, in all bands or in one.

use std::sync::Arc;

use model::{Band, Caveat, Frequency, ScanMethod, Way};

use super::adapter::{ALL_WAYS, Adapter};
use super::*;

/// Four networks on each of these channels.
fn on(channels_mhz: &[u32]) -> Vec<AccessPoint> {
    let channels = channels_mhz.repeat(4).into_iter().map(Frequency);
    (0..).zip(channels).map(|(number, freq)| access_point(number, freq, Tu(100))).collect()
}

fn adapter(channels_mhz: &[u32], is_deaf: fn(Way, Band) -> bool) -> Adapter {
    Adapter { is_deaf, ..Adapter::new(on(channels_mhz), &ALL_WAYS, 0.3, 7) }
}

/// Scans for so many seconds. Gives the status, and the ways in the order that they were opened.
fn run(adapter: Adapter, channels: &str, seconds: u64) -> (Status, Vec<Way>) {
    let record = Arc::clone(&adapter.record);
    let mut scan = scan(on_channels(channels), [adapter]);
    scan.run_to(secs(seconds));
    assert_eq!(scan.events(EventKind::Lost), []);
    let mut ways: Vec<_> = record.lock().unwrap().attached.iter().map(|&(_, way)| way).collect();
    ways.dedup();
    (scan.status(), ways)
}

fn note(status: &Status) -> &str {
    status.radios[0].method_note.as_deref().unwrap_or_default()
}

#[test]
fn a_deaf_added_monitor_is_replaced_by_a_change_of_type() {
    let deaf = adapter(&[2412, 2437, 5180], |way, _| way == Way::AddedMonitor);
    let (status, ways) = run(deaf, TOWN_CHANNELS, 15);
    assert_eq!(
        (status.networks, ways.last(), &status.troubles),
        (12, Some(&Way::ChangedType), &vec![])
    );
    assert!(!ways.contains(&Way::KernelScan));
    let expected = "sim heard nothing with an added monitor interface, so it uses the station \
                    interface changed to a monitor, which hears networks";
    assert_eq!(note(&status), expected);
}

#[test]
fn the_kernel_scans_for_a_radio_whose_monitors_are_all_deaf() {
    let deaf = || adapter(&[2412, 2437, 5180], |way, _| way != Way::KernelScan);
    let (status, ways) = run(deaf(), TOWN_CHANNELS, 30);
    assert!(status.networks >= 9, "{status:?}");
    assert_eq!(status.radios[0].method, Some(ScanMethod::KernelScan));
    assert!(note(&status).contains("added monitor interface or the station"), "{status:?}");
    assert_eq!(run(deaf(), TOWN_CHANNELS, 600).1, ways, "it stays with the way that hears");
}

#[test]
fn a_way_that_cannot_be_opened_is_named_and_skipped() {
    let deaf = adapter(&[2412], |way, _| way != Way::KernelScan);
    let (status, _) = run(Adapter { broken: Some(Way::ChangedType), ..deaf }, "1,6", 30);
    assert_eq!((status.networks, status.radios[0].method), (4, Some(ScanMethod::KernelScan)));
    assert!(note(&status).contains("could not use the station interface"), "{status:?}");
}

#[test]
fn a_deaf_radio_that_is_held_to_monitor_mode_is_a_trouble() {
    for ways in [&ALL_WAYS[..2], &ALL_WAYS[..1]] {
        let deaf = Adapter { is_deaf: |_, _| true, ..Adapter::new(on(&[2412]), ways, 0.0, 7) };
        let (status, _) = run(deaf, "1,6,11", 12);
        assert!(status.troubles[0].contains("or the radio is deaf"), "{status:?}");
    }
}

#[test]
fn in_empty_air_it_returns_to_its_first_way_and_stays_there() {
    let mut points = on(&[2437]);
    points.iter_mut().for_each(|point| point.on.start = secs(1_800));
    let adapter = Adapter::new(points, &ALL_WAYS, 0.0, 7);
    let record = Arc::clone(&adapter.record);
    let mut scan = scan(on_channels("1-13"), [adapter]);
    scan.run_to(secs(1_799));
    assert!(scan.status().troubles[0].contains("or the kernel's scan. Either no network"));
    scan.run_to(secs(1_830));
    assert_eq!((scan.status().networks, scan.status().troubles), (4, vec![]));
    let attached = &record.lock().unwrap().attached;
    let &(since, way) = attached.last().unwrap();
    assert_eq!((attached.len(), way), (4, Way::AddedMonitor));
    assert!(since < START.0 + secs(15));
}

#[test]
fn a_monitor_that_had_only_not_reached_the_one_network_is_kept() {
    let mut points = on(&[5500]);
    points.iter_mut().for_each(|point| point.on.start = secs(9));
    let (status, ways) = run(Adapter::new(points, &ALL_WAYS, 0.0, 7), "36-140", 60);
    assert!(ways.contains(&Way::KernelScan), "the test did not run");
    assert_eq!((ways.last(), note(&status), status.networks), (Some(&Way::AddedMonitor), "", 4));
}

#[test]
fn a_deaf_band_is_found_and_no_sweep_claims_what_it_did_not_hear() {
    let deaf =
        adapter(&[2412, 2437, 5180], |way, band| way == Way::AddedMonitor && band == Band::Ghz5);
    let mut scan = scan(on_channels("1,6,36,40"), [deaf]);
    let changed = scan.run_until(|status| note(status).contains("on 5GHz with an added monitor"));
    let caveats = &changed.last_sweep.as_ref().unwrap().caveats;
    assert!(caveats.contains(&Caveat::deaf("sim".into())), "{caveats:?}");
    let later = scan.run_until(|status| status.sweeps > changed.sweeps);
    assert_eq!((later.networks, later.last_sweep.unwrap().caveats), (12, vec![]));
}

#[test]
fn two_ways_that_are_each_deaf_in_one_band_give_way_to_the_kernel() {
    let deaf = adapter(&[2412, 2437, 5180], |way, band| {
        matches!((way, band), (Way::AddedMonitor, Band::Ghz5) | (Way::ChangedType, Band::Ghz2))
    });
    let record = Arc::clone(&deaf.record);
    scan(on_channels("1,6,36,40"), [deaf]).run_to(secs(300));
    assert_eq!(record.lock().unwrap().attached.last().unwrap().1, Way::KernelScan);
}

#[test]
fn an_empty_band_is_tested_once_and_6_ghz_never_makes_a_radio_transmit() {
    use Way::{AddedMonitor, ChangedType, KernelScan};
    let healthy = |kernel_scan_transmits| Adapter {
        kernel_scan_transmits,
        ..adapter(&[2412, 2437], |_, _| false)
    };
    let (status, ways) = run(healthy(false), "1,6,5975,6055", 900);
    assert_eq!(ways, [AddedMonitor, ChangedType, KernelScan, AddedMonitor]);
    assert!(status.troubles.is_empty() && note(&status).contains("nothing on 6GHz"), "{status:?}");
    assert_eq!(
        run(healthy(true), "1,6,5975,6055", 900).1,
        [AddedMonitor, ChangedType, AddedMonitor]
    );
}
