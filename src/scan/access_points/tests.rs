use jiff::{SignedDuration, Timestamp};

use super::*;
use model::{Frequency, Kind, Source, build};

const NOW: Timestamp = Timestamp::constant(1_800_000_000, 0);

fn address(text: &str) -> Bssid {
    text.parse().unwrap()
}

/// `last` is the last octet of its address.
fn network(last: u8, name: &str, mhz: u32, uptime_s: u64) -> Network {
    build!(Network {
        ssid_hex: Some(name.to_owned()),
        freq_mhz: Some(Frequency(mhz)),
        band: Frequency(mhz).band(),
        kind: Some(Kind::AccessPoint),
        uptime_s: Some(uptime_s),
        signal_mean_dbm: Some(-60.0),
        ..Network::new(Bssid([0, 0, 0x5e, 0, 0x53, last]), Source::Beacon, NOW)
    })
}

fn grouped(networks: impl Into<Vec<Network>>, aliases: &Aliases) -> Vec<Network> {
    let mut networks = networks.into();
    let mut reversed: Vec<_> = networks.iter().rev().cloned().collect();
    group(&mut networks, aliases);
    group(&mut reversed, aliases);
    assert!(networks.iter().eq(reversed.iter().rev()), "the order made a difference");
    networks
}

/// For each network, the place of the first one of its access point.
fn groups(networks: impl Into<Vec<Network>>) -> Vec<usize> {
    let networks = grouped(networks, &Aliases::default());
    let first =
        |wanted: &Network| networks.iter().position(|at| at.access_point == wanted.access_point);
    networks.iter().filter_map(first).collect()
}

#[test]
fn announced_links_join_any_addresses_and_are_the_evidence() {
    let unrelated = |number: u8| Network::new(Bssid([2, number, 0, 0, 0, 1]), Source::Beacon, NOW);
    let mut all = [0, 1, 2, 3, 4].map(unrelated);
    (all[0].transmitted_bssid, all[1].transmitted_bssid) = (Some(all[1].bssid), Some(all[1].bssid));
    (all[1].mld_address, all[2].mld_address) = (Some(Bssid([6; 6])), Some(Bssid([6; 6])));
    all[2].colocated = vec![all[3].bssid, Bssid([8; 6])];
    assert_eq!(groups(all.clone()), [0, 0, 0, 0, 4]);
    let all = grouped(all, &Aliases::default());
    assert_eq!(all[3].access_point.as_deref(), Some("02:00:00:00:00:01"));
    assert_eq!(all[1].access_point_evidence, [Evidence::MultipleBssid, Evidence::Mld]);
    assert_eq!(all[3].access_point_evidence, [Evidence::Colocated]);
    assert_eq!(all[4].access_point_evidence, []);
}

#[test]
fn a_blank_mld_address_joins_nothing() {
    let blank = |network| build!(Network { mld_address: Some(Bssid([0; 6])), ..network });
    assert_eq!(groups([network(1, "a", 2412, 50), network(2, "b", 2412, 90)].map(blank)), [0, 1]);
}

#[test]
fn neighbouring_addresses_need_a_common_clock() {
    let earlier = NOW - SignedDuration::from_secs(60);
    let all = [
        network(1, "home", 2412, 5000),
        build!(Network { bssid: address("06:00:5e:00:53:01"), ..network(1, "guest", 2412, 5000) }),
        build!(Network { last_seen: earlier, ..network(2, "home", 5180, 4940) }),
        network(3, "other clock", 2412, 5003),
        network(99, "far address", 2412, 5000),
        build!(Network {
            bssid: address("04:00:5e:00:53:63"),
            ..network(0, "other vendor", 2412, 5000)
        }),
        build!(Network { signal_mean_dbm: Some(-80.0), ..network(100, "far away", 2412, 5000) }),
    ];
    assert_eq!(groups(all), [0, 0, 0, 3, 4, 5, 6]);
}

#[test]
fn devices_of_one_batch_stay_apart_after_a_power_cut() {
    let pair = |name, mhz| [network(1, "staff", 2412, 70), network(9, name, mhz, 70)];
    assert_eq!(groups(pair("guest", 2412)), [0, 0]);
    assert_eq!(groups(pair("staff", 2412)), [0, 1]);
    assert_eq!(groups(pair("guest", 2437)), [0, 1]);
    // One device's guest network fits the other's staff network, but the whole does not.
    let both = [(1, "staff"), (2, "guest"), (9, "staff"), (10, "guest")];
    assert_eq!(groups(both.map(|(last, name)| network(last, name, 2412, 70))), [0, 1, 2, 3]);
}

#[test]
fn a_timer_that_is_no_uptime_joins_nothing() {
    for timer in [0, 1_800_000_000, u64::MAX] {
        assert_eq!(groups([network(1, "a", 2412, timer), network(2, "b", 2412, timer)]), [0, 1]);
    }
}

#[test]
fn a_name_joins_only_neighbouring_addresses_and_two_names_part_them() {
    let named = |name: &str, network| build!(Network { ap_name: Some(name.to_owned()), ..network });
    let all = [
        named("lobby", network(1, "a", 2412, 500)),
        named("lobby", network(17, "a", 5180, 440)),
        named("lobby", network(200, "b", 2412, 900)),
        named("attic", network(2, "c", 2412, 500)),
    ];
    assert_eq!(groups(all), [0, 0, 2, 3]);
}

#[test]
fn an_alias_names_the_whole_group_and_joins_what_shares_it() {
    let aliases = [0x02, 0xf0].map(|last| (Bssid([0, 0, 0x5e, 0, 0x53, last]), "Hall".to_owned()));
    let all = [(1, "a"), (2, "b"), (0xf0, "c")].map(|(last, name)| network(last, name, 2412, 70));
    let all = grouped(all, &aliases.into());
    assert!(all.iter().all(|network| network.access_point.as_deref() == Some("Hall")));
    assert_eq!(all[1].access_point_evidence, [Evidence::Clock, Evidence::Alias]);
}
