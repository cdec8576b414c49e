//! What the pure function finds.

use model::Security::{Open, Wpa2, Wpa3};
use model::{CloneEvidence, OwnState};

use super::*;

#[test]
fn a_message_gives_the_alias_the_old_and_new_values_and_a_twins_place() {
    let air = [open(named(0, "Office")), open(named(4, "Office"))];
    let findings = assess(&inventory(OFFICE), &air, Listening::Settled).findings;
    assert_eq!(
        findings.iter().map(|finding| &finding.message).collect::<Vec<_>>(),
        [
            "the security of Front desk (\"Office\", 02:00:00:00:00:00) fell: security from \
             wpa3+wpa2 to open",
            "02:00:00:00:00:04 (channel 6 in 2.4GHz, -44 dBm, open) uses the name \"Office\", but \
             is not listed for it",
        ]
    );
}

#[test]
fn nothing_rests_on_one_unchecked_frame_and_other_fields_do_not_hide_a_fault() {
    assert_eq!(kinds(OFFICE, &[unverified(open(named(0, "Office")), "security")]), []);
    assert_eq!(kinds(OFFICE, &[unverified(named(0, "Offic3"), "ssid")]), []);
    assert_eq!(kinds(OFFICE, &[unverified(named(2, "Office"), "bssid")]), []);
    let flapping = unverified(open(named(0, "Office")), "dtim_period");
    assert_eq!(kinds(OFFICE, &[flapping]), [Warning::SecurityDowngrade]);
}

#[test]
fn each_name_of_a_shared_bssid_is_compared_with_its_own_entry() {
    let guest_first = |modes| also_serving(open(named(0, "Office Guest")), "Office", modes);
    assert_eq!(kinds(OFFICE, &[guest_first(&[Wpa2, Wpa3])]), []);
    assert_eq!(kinds(OFFICE, &[guest_first(&[Open])]), [Warning::SecurityDowngrade]);
    let reserved = format!("{OFFICE}[reserved_names]\nGuest = []");
    assert_eq!(kinds(&reserved, &[also_serving(named(0, "Office"), "Guest", &[Open])]), []);
    assert!(kinds(&reserved, &[named(0, "Guest")]).contains(&Warning::UnexpectedBssid));
}

#[test]
fn a_virtual_cell_is_no_clone() {
    let clone_evidence = Some(CloneEvidence::ExtraBeacons { count: 9 });
    let air = [build!(Network { clone_evidence, ..named(0, "Office") })];
    assert_eq!(kinds(OFFICE, &air), [Warning::ClonedAddress]);
    assert_eq!(kinds(&format!("{OFFICE}virtual_cell = true"), &air), []);
}

#[test]
fn a_known_neighbour_is_silent_until_it_takes_our_name() {
    let near = format!("{OFFICE}[warnings]\nunknown_above_dbm = -60\n");
    let air = [named(2, "Office Depot"), named(3, "Printer"), named(40, "Far")];
    assert_eq!(kinds(&near, &air), [Warning::LookAlikeName, Warning::UnknownNetwork]);
    let known = format!(
        "{near}[[inventory]]\nrole = 'known'\nname = 'Office Depot'\n\
         [[inventory]]\nrole = 'known'\nbssids = ['{}']",
        bssid(3)
    );
    assert_eq!(kinds(&known, &air), []);
    assert!(air[..2].iter().all(|network| inventory(&known).silences_downgrade(network)));
    assert_eq!(kinds(&known, &[named(3, "Office")]), [Warning::UnexpectedBssid]);
    let behind_a_known_name = also_serving(named(2, "Office Depot"), "Office", &[Open]);
    assert_eq!(kinds(&known, &[behind_a_known_name]), [Warning::UnexpectedBssid]);
}

#[test]
fn a_network_is_down_only_if_every_sensor_that_hears_it_well_has_searched_for_it() {
    let ours = || named(0, "Office");
    let weak = || build!(Network { signal_mean_dbm: Some(-90.0), ..ours() });
    for (records, state) in [
        (vec![], OwnState::Unheard),
        (vec![lost(ours())], OwnState::Down),
        (vec![searching(ours())], OwnState::Unknown),
        (vec![lost(weak())], OwnState::TooWeak),
        (vec![lost(ours()), weak()], OwnState::Up),
        (vec![lost(ours()), searching(ours())], OwnState::Unknown),
        (vec![searching(weak()), lost(ours())], OwnState::Down),
    ] {
        let assessment = assess(&inventory(OFFICE), &records, Listening::Settled);
        assert_eq!(assessment.own_networks[0].state, state, "{records:#?}");
        assert_eq!(assessment.findings.len(), usize::from(state == OwnState::Down));
    }
}
